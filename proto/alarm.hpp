#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cellflow {

enum class AlarmKind {
    other,  ///< a kind from a newer release
    limit,
    limit_unchecked,
    task_down,
    task_unstable,
    critical_task,
    recording_stopped,
    disk_full,
    totals_not_saved,
    file_damaged,
    two_publishers,
    clock_skew,
    frames_lost,
    link_down,
    read_failed,
    frozen,
};

/// The kind's name, as it is sent and shown.
std::string_view name_of(AlarmKind kind);
AlarmKind alarm_kind_named(std::string_view name);

/// The message Alarm of frame.proto as a plain value. Its fields are explained there.
struct Alarm {
    AlarmKind kind = AlarmKind::other;
    std::string subject;
    std::string cause;
    std::string advice;
    bool is_warning = false;
    bool latches = false;
    std::int64_t raised_ns = 0;
    std::int64_t ended_ns = 0;

    bool is_active() const { return ended_ns == 0; }
    bool is_same_alarm(const Alarm& other) const { return kind == other.kind && subject == other.subject; }
    std::string_view severity() const { return is_warning ? "warning" : "alarm"; }
    std::string sentence() const { return cause + ". " + advice; }

    friend bool operator==(const Alarm&, const Alarm&) = default;
};

}  // namespace cellflow
