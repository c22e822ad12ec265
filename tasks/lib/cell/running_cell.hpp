#pragma once

#include <memory>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// The cell that is running. Between an edit and a reload, it differs from the cell file.
class RunningCell {
public:
    /// Loads the supervisor's copy of the running cell if there is one, and else the file. Throws InputError.
    explicit RunningCell(std::filesystem::path file);

    /// Takes `cell` as the running cell. The supervisor uses this, because it decides which cell runs.
    RunningCell(std::filesystem::path file, Cell cell);

    const Cell& operator*() const { return *cell_; }
    const Cell* operator->() const { return cell_.get(); }
    const std::shared_ptr<const Cell>& shared() const { return cell_; }

    const std::filesystem::path& file() const { return file_; }
    CellAddress address() const { return {cell_->name, cell_->bus}; }
    std::uint64_t fingerprint() const { return fingerprint_; }

    /// If the frame is a `reload` event, loads the new cell. Returns whether the cell has changed.
    ///
    /// The event fixes the moment of the reload, and carries the new text for the recording. The cell itself is read
    /// from the file, and must match that text. So nobody can change a calibration or load a library over the bus.
    bool follow(const ReceivedFrame& received);

    /// Reads the file again. Throws InputError if it is wrong, or changes what a reload cannot.
    Cell read_again() const;

private:
    void adopt(Cell cell);

    std::filesystem::path file_;
    std::shared_ptr<const Cell> cell_;
    std::uint64_t fingerprint_ = 0;
    log::Throttle refusals_;
};

/// Finds a cell's address from the name and the `[bus]` section in its file. If an edit has broken those, the address
/// comes from the supervisor's copy of the running cell.
CellAddress locate(const std::filesystem::path& file);

/// Where the supervisor keeps its copy of the running cell.
std::filesystem::path running_copy(const CellAddress& address);

/// A link in a running cell's folder, to the file that `run` was given.
inline std::filesystem::path source_link(const std::filesystem::path& folder) { return folder / "source"; }
void link_source(const CellAddress& address, const std::filesystem::path& file);

/// The file in a running cell's folder in which a task saves its held samples; and all such files there.
std::filesystem::path held_samples_file(const std::filesystem::path& folder, const std::string& task);
std::vector<std::filesystem::path> held_samples_files(const std::filesystem::path& folder);

/// Prints what `check` would warn of, unless the supervisor has printed it already.
void print_warnings(const Cell& cell);

/// YYYY-MM-DD in UTC.
std::string today();

/// Judges by today's date, so it is of no use for the results of an earlier test.
void warn_of_overdue_calibrations(const Cell& cell);

}  // namespace cellflow
