#pragma once

#include <filesystem>
#include <optional>

#include "plugins/registry/cell/cell.hpp"
#include "proto/alarm.hpp"

namespace cellflow {

/// Where a cell's totals and alarms are saved: its `state_folder`, or else a folder in $XDG_STATE_HOME/cellflow. That
/// folder's name depends on the cell file's folder too, so that two files called cell.toml never share their totals.
std::filesystem::path state_folder(const Cell& cell);

/// An alarm if the disk with this folder has less than 10 % and less than 1 GB free.
std::optional<Alarm> disk_alarm(const std::filesystem::path& folder);

/// Renames a damaged file, so that nothing overwrites it. Returns its new name.
std::filesystem::path keep_damaged_file(const std::filesystem::path& file);

}  // namespace cellflow
