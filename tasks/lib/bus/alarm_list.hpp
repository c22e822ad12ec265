#pragma once

#include <vector>

#include "proto/alarm.hpp"

namespace cellflow {

/// Follows alarms from their start, through any latch, into the history. Times are Unix time.
class AlarmList {
public:
    static constexpr std::size_t max_history = 50;

    /// Goes on from the alarms of an earlier run of the cell. Those that were still active end now.
    void restore(const std::vector<Alarm>& current, const std::vector<Alarm>& history, std::int64_t now_ns);

    /// `conditions` is everything that is wrong now, and every other active alarm ends. It may also hold latched alarms
    /// whose cause has ended. Returns the alarms that were raised or have ended.
    std::vector<Alarm> update(const std::vector<Alarm>& conditions, std::int64_t now_ns);

    /// Moves each latched alarm whose cause has ended into the history.
    void clear(std::int64_t now_ns);

    /// The alarms that are active or latched, oldest first.
    const std::vector<Alarm>& current() const { return current_; }
    const std::vector<Alarm>& history() const { return history_; }

private:
    void archive_ended(bool also_latched);

    std::vector<Alarm> current_;
    std::vector<Alarm> history_;
    std::int64_t cleared_ns_ = 0;
};

}  // namespace cellflow
