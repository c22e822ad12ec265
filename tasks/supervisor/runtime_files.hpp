#pragma once

#include "tasks/lib/cell/running_cell.hpp"

namespace cellflow {

/// The files in a cell's runtime folder that exist while its supervisor runs.
///
/// Commands read the copy of the running cell. The cell's own processes do not, so the cell runs on without the files.
class RuntimeFiles {
public:
    explicit RuntimeFiles(const RunningCell& cell);
    ~RuntimeFiles();

    /// Writes the files after a reload, and again if they have been removed. A failure is tried again at the next call.
    void update();

private:
    void remove_all() const;

    const RunningCell& cell_;
    CellAddress address_;
    std::uint64_t written_fingerprint_ = 0;
};

}  // namespace cellflow
