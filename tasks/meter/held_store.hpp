#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/os/file_saver.hpp"

namespace cellflow {

/// A task's held samples in a file, so that they outlive the task's process. Each task of a cell has its own file, and
/// reads them all. So a meter also gets its samples when it moves to another task.
class HeldStore {
public:
    /// `folder` is the cell's runtime folder.
    HeldStore(const std::filesystem::path& folder, const std::string& task);

    /// A sample stays in the file until a newer sample of its variable replaces it.
    void save(const std::vector<HeldSample>& samples);

    /// Reads every task's file again.
    void read_files();

    /// For each variable that the meter holds, the sample that was saved last, unless it was saved more than the
    /// input's `max_age` ago. Call `read_files` first.
    std::vector<HeldSample> samples_for(const CellMeter& meter) const;

    FileSaver& saver() { return saver_; }

private:
    struct Saved {
        HeldSample sample;
        double saved_at = 0;  ///< Unix time in seconds
    };
    using Samples = std::map<std::pair<std::string, std::string>, Saved>;

    std::filesystem::path folder_;
    std::string file_name_;
    Samples own_;
    Samples all_;
    FileSaver saver_;
};

}  // namespace cellflow
