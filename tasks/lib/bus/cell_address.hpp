#pragma once

#include <map>
#include <memory>

#include "plugins/registry/bus_settings.hpp"
#include "tasks/lib/os/lock_file.hpp"

namespace cellflow {

/// Where one cell's processes find each other: its two endpoints, and a folder on this machine that only this user
/// can enter. That folder lies in $CELLFLOW_RUNTIME_DIR, else in $XDG_RUNTIME_DIR/cellflow, else in /tmp/cellflow-UID.
class MeetingPlace {
public:
    MeetingPlace(std::string cell_name, BusSettings settings);

    const std::string& cell_name() const { return cell_name_; }
    const std::filesystem::path& folder() const { return folder_; }

    /// With both endpoints filled in.
    const BusSettings& bus() const { return bus_; }

    /// Throws if the folder could be somebody else's, or a socket's path is too long.
    void check() const;

    /// Claims a process's name in this cell. Throws, naming the owner, if it is taken.
    std::unique_ptr<LockFile> claim(const std::string& process) const;

    /// The cell's processes on this machine, with their ids. Not for one that has itself claimed a name.
    std::map<std::string, int> processes() const;

private:
    std::string cell_name_;
    BusSettings bus_;
    std::filesystem::path folder_;
};

/// The folder that holds every cell's.
std::filesystem::path runtime_root();

/// A cell's name as that of a file: readable, short, and different for different cells.
std::string file_name_for(const std::string& cell_name);

/// The path of an ipc endpoint; empty for any other.
std::filesystem::path socket_path(std::string_view endpoint);

}  // namespace cellflow
