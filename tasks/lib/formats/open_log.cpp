#include "tasks/lib/formats/open_log.hpp"

namespace cellflow {

OpenLog::OpenLog(std::unique_ptr<LogSource> log_source, std::string file_name, double file_size, bool is_merged)
    : source(std::move(log_source)), file(std::move(file_name)), weight(file_size), is_merged_(is_merged) {}

bool OpenLog::read(Message& into, LogSource::Step& step_into) {
    ended_ = ended_ || !source->next(into);
    if (ended_) return false;
    step_into = source->step();
    into.frame.dates |= gets_dates;
    if (shift_ns == 0) return true;
    for (std::int64_t& time_ns : into.frame.time_ns) time_ns = shifted(time_ns, shift_ns);
    return true;
}

void OpenLog::fetch() {
    if (at_hand) return;
    row = 0;
    at_hand = !read_early_.empty() || read(message, step);
    if (!read_early_.empty()) {
        message = std::move(read_early_.front().message);
        step = read_early_.front().step;
        read_early_.pop_front();
    }
    if (!at_hand || !is_merged_) return;
    find_merge_times();
    // The events at the start of a second recording must not come before the rows of the first.
    const bool is_before_first_row = message.frame.rows() == 0 && !last_ns_;
    const std::optional<std::int64_t> next_ns = is_before_first_row ? time_of_next_rows() : std::nullopt;
    time_without_rows_ns_ = next_ns ? *next_ns - 1 : std::numeric_limits<std::int64_t>::min();
}

/// Reads ahead to the next frame that has rows.
std::optional<std::int64_t> OpenLog::time_of_next_rows() {
    constexpr std::size_t most_read_early = 10'000;
    while (read_early_.empty() || read_early_.back().message.frame.rows() == 0) {
        Unfetched next;
        if (read_early_.size() == most_read_early || !read(next.message, next.step)) return std::nullopt;
        read_early_.push_back(std::move(next));
    }
    return read_early_.back().message.frame.time_ns[0];
}

/// A row whose time is wild and lies ahead is merged at the time of the row after it. At its own time, it would hold
/// back all later rows of its log, and the other logs' rows would be computed without them.
void OpenLog::find_merge_times() {
    const std::vector<std::int64_t>& times = message.frame.time_ns;
    merge_times_ns_ = times;
    const auto merge_with_next = [&](std::size_t index, const Timeline::Verdicts& at_next_row, std::int64_t next_ns) {
        const std::optional<RowTime>& verdict = at_next_row.earlier;
        if (verdict && verdict->back_ns < 0) merge_times_ns_[index] = next_ns;
    };
    for (std::size_t i = 0; i < times.size(); ++i) {
        const Timeline::Verdicts verdicts = timeline_.take(times[i]);
        if (i > 0) merge_with_next(i - 1, verdicts, times[i]);
    }
    if (times.empty()) return;
    if (const auto next_ns = timeline_.is_waiting() ? time_of_next_rows() : std::nullopt)
        merge_with_next(times.size() - 1, Timeline(timeline_).take(*next_ns), *next_ns);
    // No earlier row can show that the very first time is wild.
    if (!first_ns_ && times.size() > 2 && times[0] > times[2]) merge_times_ns_[0] = times[1];
    if (!first_ns_) first_ns_ = merge_times_ns_.front();
    last_ns_ = merge_times_ns_.back();
}

}  // namespace cellflow
