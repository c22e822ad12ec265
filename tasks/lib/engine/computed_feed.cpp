#include "tasks/lib/engine/computed_feed.hpp"

#include "tasks/lib/engine/measured_feed.hpp"

namespace cellflow {

ComputedFeed::ComputedFeed(std::size_t index, const Reading& reading, const UnitContext& units, Source clock)
    : index_(index),
      max_age_ns_(reading.max_age_ns),
      reader_(reading, units),
      clock_(std::move(clock)),
      clock_time_(reading.max_age_ns) {}

void ComputedFeed::open_clock(const Frame& frame) {
    clock_.open(frame);
    if (frame.rows() > 0) clock_silent_ = false;
}

void ComputedFeed::take_clock_row(const Frame& frame, std::size_t row, std::int64_t horizon_ns) {
    const std::int64_t time_ns = frame.time_ns[row];
    if (clock_time_.restarts_at(time_ns)) restart_clock();
    clock_time_.advance(time_ns);
    if (clock_.has_sample(row)) {
        auto promise = std::make_shared<Promise>(Promise{{time_ns, no_value, flag::missing}, meter_silent_});
        if (!meter_silent_) owed_.push_back(promise);
        if (owed_.size() > most_held) write_off(1);
        const bool waiting = first_unchosen_ < rows_.size();
        ticks_.add({time_ns, std::move(promise)}, waiting ? before_all_time : horizon_ns);
    }
    choose_until(clock_time_.newest_ns());
}

void ComputedFeed::restart_clock() {
    if (clock_time_.newest_ns() == before_all_time) return;  // the rows that wait are waiting for this very run
    stop_waiting_for_clock();
    ticks_.clear();
    clock_time_.restart();
}

void ComputedFeed::end_clock() {
    set_clock_silent(true);
    restart_clock();
    if (!meter_silent_) owed_.push_back(std::make_shared<Promise>(Promise{{before_all_time}}));
}

void ComputedFeed::set_clock_silent(bool silent) {
    clock_silent_ = silent;
    if (silent) stop_waiting_for_clock();
}

void ComputedFeed::take_results(const Frame& frame) {
    meter_silent_ = false;
    std::string only_after_a_reload;
    reader_.open(frame, only_after_a_reload);
    // The hub sends a sample before any row computed from it. So a row that is not owed is of a sample that this
    // process never saw, and what is owed before a row that has come will not come.
    const auto settle = [&](std::int64_t time_ns) -> std::shared_ptr<Promise> {
        const auto found =
            std::ranges::find_if(owed_, [&](const auto& owed) { return owed->sample.time_ns == time_ns; });
        if (found == owed_.end()) return nullptr;
        std::shared_ptr<Promise> promise = *found;
        write_off(found - owed_.begin() + 1);
        return promise;
    };
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        const auto promise = settle(frame.time_ns[row]);
        if (promise && reader_.has_sample(row)) promise->sample = reader_.sample(frame, row);
    }
    if (frame.end) settle(before_all_time);
}

void ComputedFeed::set_meter_silent(bool silent) {
    meter_silent_ = silent;
    write_off(owed_.size());
}

void ComputedFeed::write_off(std::size_t count) {
    for (; count > 0; --count) {
        owed_.front()->kept = true;
        owed_.pop_front();
    }
}

void ComputedFeed::add_row(std::int64_t time_ns) {
    Row& row = rows_.emplace_back(Row{time_ns});
    if (clock_silent_ || time_ns <= clock_time_.newest_ns()) choose(row);
    // A clock that has fallen this far behind the consumer's own is not waited for.
    choose_until(std::max(clock_time_.newest_ns(), time_ns - max_age_ns_ - 1));
    if (rows_.size() - first_unchosen_ > most_held) choose_until(rows_[first_unchosen_].time_ns);
}

void ComputedFeed::choose(Row& row) const {
    const Tick* tick = ticks_.at(row.time_ns);
    row.age = age_flags(tick, row.time_ns, max_age_ns_);
    if (row.age == 0) row.promise = tick->promise;
    row.chosen = true;
}

void ComputedFeed::choose_until(std::int64_t time_ns) {
    for (; first_unchosen_ < rows_.size(); ++first_unchosen_) {
        Row& row = rows_[first_unchosen_];
        if (row.chosen) continue;
        if (row.time_ns > time_ns) return;
        choose(row);
    }
}

void ComputedFeed::give_up() {
    stop_waiting_for_clock();
    write_off(owed_.size());
}

std::size_t ComputedFeed::ready_rows() {
    while (ready_ < first_unchosen_ && (rows_[ready_].age != 0 || rows_[ready_].promise->kept)) ++ready_;
    return ready_;
}

Sample ComputedFeed::pop_row() {
    const Row& row = rows_.front();
    const Sample sample = row.age != 0 ? Sample{row.time_ns, no_value, row.age} : row.promise->sample;
    rows_.pop_front();
    --first_unchosen_;
    --ready_;
    return sample;
}

const std::string* ComputedFeed::awaited() const {
    if (ready_ == rows_.size()) return nullptr;
    return ready_ == first_unchosen_ ? &clock_stream() : &meter();
}

}  // namespace cellflow
