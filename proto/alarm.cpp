#include "proto/alarm.hpp"

#include <algorithm>
#include <array>

namespace cellflow {
namespace {

/// In the order of AlarmKind.
constexpr std::array<std::string_view, 16> alarm_kind_names = {"other",
                                                               "limit",
                                                               "limit_unchecked",
                                                               "task_down",
                                                               "task_unstable",
                                                               "critical_task",
                                                               "recording_stopped",
                                                               "disk_full",
                                                               "totals_not_saved",
                                                               "file_damaged",
                                                               "two_publishers",
                                                               "clock_skew",
                                                               "frames_lost",
                                                               "link_down",
                                                               "read_failed",
                                                               "frozen"};

}  // namespace

std::string_view name_of(AlarmKind kind) { return alarm_kind_names.at(static_cast<std::size_t>(kind)); }

AlarmKind alarm_kind_named(std::string_view name) {
    const auto* const found = std::ranges::find(alarm_kind_names, name);
    return found == alarm_kind_names.end() ? AlarmKind::other
                                           : static_cast<AlarmKind>(found - alarm_kind_names.begin());
}

}  // namespace cellflow
