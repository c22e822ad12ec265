#include "tasks/lib/formats/open_log.hpp"

#include "plugins/registry/step_judge.hpp"

namespace cellflow {

OpenLog::OpenLog(std::unique_ptr<LogSource> log_source, std::string file_name, double file_size, bool is_merged)
    : source(std::move(log_source)), file(std::move(file_name)), weight(file_size), is_merged_(is_merged) {}

bool OpenLog::read(Message& into, LogSource::Step& step_into) {
    ended_ = ended_ || !source->next(into);
    if (ended_) return false;
    step_into = source->step();
    if (shift_ns == 0) return true;
    for (std::int64_t& time_ns : into.frame.time_ns) time_ns = shifted(time_ns, shift_ns);
    return true;
}

void OpenLog::fetch() {
    if (at_hand) return;
    row = 0;
    at_hand = next_message_ || read(message, step);
    if (next_message_) {
        message = std::move(*next_message_);
        step = next_step_;
        next_message_.reset();
    }
    if (at_hand && is_merged_) find_merge_times();
}

std::optional<std::int64_t> OpenLog::time_after_frame() {
    Message next;
    if (!read(next, next_step_)) return std::nullopt;
    const Frame& frame = next_message_.emplace(std::move(next)).frame;
    return frame.rows() > 0 ? std::optional(frame.time_ns[0]) : std::nullopt;
}

/// A row whose time is wild and lies ahead is merged at the time of the row after it. At its own time, it would hold
/// back all later rows of its log, and the other logs' rows would be computed without them.
void OpenLog::find_merge_times() {
    const std::vector<std::int64_t>& times = message.frame.time_ns;
    merge_times_ns_ = times;
    for (std::size_t i = 0; i < times.size(); ++i) {
        const bool is_last = i + 1 == times.size();
        const bool is_doubtful = last_ns_ && (times[i] - *last_ns_) / 2 > last_step_ns_;
        const auto next_ns = !is_last ? times[i + 1] : is_doubtful ? time_after_frame() : std::nullopt;
        if (next_ns && *next_ns < times[i]) {
            // Before the first row, the log is taken to have run at the pace of the rows after it.
            const std::int64_t usual_ns = i + 2 < times.size() ? times[i + 2] - *next_ns : 0;
            const std::int64_t before_ns = last_ns_.value_or(shifted(*next_ns, -usual_ns));
            if (StepJudge::is_wild_ahead(before_ns, times[i], *next_ns)) merge_times_ns_[i] = *next_ns;
        }
        last_step_ns_ = merge_times_ns_[i] - last_ns_.value_or(merge_times_ns_[i]);
        last_ns_ = merge_times_ns_[i];
    }
}

}  // namespace cellflow
