#pragma once

#include <map>
#include <memory>

#include "plugins/registry/bus_settings.hpp"
#include "tasks/lib/os/lock_file.hpp"

namespace cellflow {

/// Where one cell's processes find each other: its two endpoints, and a folder on this machine that only this user
/// can enter. That folder lies in $CELLFLOW_RUNTIME_DIR, else in $XDG_RUNTIME_DIR/cellflow, else in /tmp/cellflow-UID.
class CellAddress {
public:
    CellAddress(std::string cell_name, BusSettings settings);

    const std::string& cell_name() const { return cell_name_; }
    const std::filesystem::path& folder() const { return folder_; }

    /// The `[bus]` settings, with the default endpoints filled in.
    const BusSettings& bus() const { return bus_; }

    /// Throws if another user could write to the folder, or if a socket's path is too long.
    void check() const;

    /// Locks a process name in this cell. If another process has the name, throws and names that process.
    std::unique_ptr<LockFile> lock_name(const std::string& process) const;

    /// The cell's processes on this machine, with their ids. A process that holds a name must not call this: opening
    /// its own lock file again would release the lock.
    std::map<std::string, int> processes() const;

    /// Whether `cellflow run` runs this cell on this machine. The limit of `processes` applies.
    bool is_supervised() const;

private:
    std::string cell_name_;
    BusSettings bus_;
    std::filesystem::path folder_;
};

/// The folder that holds the runtime folders of all cells.
std::filesystem::path runtime_root();

/// A file name for a cell. It is readable, short, and different for different cells.
std::string file_name_for(const std::string& cell_name);

/// The path of an ipc endpoint; empty for any other.
std::filesystem::path socket_path(std::string_view endpoint);

}  // namespace cellflow
