#pragma once

#include <memory>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// The cell that is running, which is not the one in its file between an edit and a reload.
class LiveCell {
public:
    /// Takes the supervisor's copy if there is one, and else the file. Throws InputError.
    explicit LiveCell(std::filesystem::path file);

    /// For the supervisor, whose cell is the running one by definition.
    LiveCell(std::filesystem::path file, Cell cell);

    const Cell& operator*() const { return *cell_; }
    const Cell* operator->() const { return cell_.get(); }
    const std::shared_ptr<const Cell>& shared() const { return cell_; }

    const std::filesystem::path& file() const { return file_; }
    MeetingPlace place() const { return {cell_->name, cell_->bus}; }
    std::uint64_t fingerprint() const { return fingerprint_; }

    /// Follows a frame if it is a `reload` event, and returns whether the cell has changed.
    ///
    /// The event says when, and carries the text for the record; but the cell is read from the file, and must match.
    /// So nobody can change a calibration or load a library by way of the bus.
    bool follow(const Delivery& delivery);

    /// Reads the file again. Throws InputError if it is wrong, or changes what a reload cannot.
    Cell read_again() const;

private:
    void adopt(Cell cell);

    std::filesystem::path file_;
    std::shared_ptr<const Cell> cell_;
    std::uint64_t fingerprint_ = 0;
    log::Throttle refusals_;
};

/// Where a cell meets, from its file's name and `[bus]` alone; or, if an edit has broken those, from the running copy.
MeetingPlace locate(const std::filesystem::path& file);

/// Where the supervisor keeps its copy of the running cell.
std::filesystem::path running_copy(const MeetingPlace& place);

/// A link in a running cell's folder, to the file that `run` was given.
inline std::filesystem::path source_link(const std::filesystem::path& folder) { return folder / "source"; }
void link_source(const MeetingPlace& place, const std::filesystem::path& file);

/// Prints what `check` would warn of, unless a supervisor has done so.
void print_warnings(const Cell& cell);

}  // namespace cellflow
