#include "tasks/lib/bus/alarm_list.hpp"

#include <algorithm>

namespace cellflow {

void AlarmList::restore(const std::vector<Alarm>& current, const std::vector<Alarm>& history, std::int64_t now_ns) {
    current_ = current;
    history_ = history;
    update({}, now_ns);
}

std::vector<Alarm> AlarmList::update(const std::vector<Alarm>& conditions, std::int64_t now_ns) {
    std::vector<Alarm> changes;
    for (Alarm& alarm : current_) {
        const auto lasts = [&](const Alarm& each) { return each.is_active() && each.is_same_alarm(alarm); };
        if (!alarm.is_active() || std::ranges::any_of(conditions, lasts)) continue;
        alarm.ended_ns = now_ns;
        changes.push_back(alarm);
    }
    for (Alarm condition : conditions) {
        if (!condition.is_active() && condition.ended_ns <= cleared_ns_) continue;
        const auto known =
            std::ranges::find_if(current_, [&](const Alarm& each) { return each.is_same_alarm(condition); });
        if (known == current_.end()) {
            if (condition.raised_ns == 0) condition.raised_ns = now_ns;
            changes.push_back(current_.emplace_back(condition));
        } else if (condition.is_active() || (!known->is_active() && condition.ended_ns > known->ended_ns)) {
            condition.raised_ns = known->raised_ns;  // a latched alarm keeps the time at which it was first raised
            if (!known->is_active()) changes.push_back(condition);
            *known = condition;
        }
    }
    archive_ended(false);
    return changes;
}

void AlarmList::clear(std::int64_t now_ns) {
    cleared_ns_ = now_ns;
    archive_ended(true);
}

void AlarmList::archive_ended(bool also_latched) {
    const auto is_over = [&](const Alarm& alarm) { return !alarm.is_active() && (also_latched || !alarm.latches); };
    std::ranges::copy_if(current_, std::back_inserter(history_), is_over);
    std::erase_if(current_, is_over);
    if (history_.size() > max_history) history_.erase(history_.begin(), history_.end() - max_history);
}

}  // namespace cellflow
