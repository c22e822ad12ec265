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
        auto expected = std::make_shared<ExpectedRow>(ExpectedRow{{time_ns, no_value, flag::missing}, meter_silent_});
        if (!meter_silent_) outstanding_.push_back(expected);
        if (outstanding_.size() > max_held_samples) settle_oldest(1);
        const bool waiting = first_unchosen_ < rows_.size();
        clock_samples_.add({time_ns, std::move(expected)}, waiting ? before_all_time : horizon_ns);
    }
    choose_until(clock_time_.newest_ns());
}

void ComputedFeed::restart_clock() {
    if (clock_time_.newest_ns() == before_all_time) return;  // the waiting rows belong to the run that begins now
    stop_waiting_for_clock();
    clock_samples_.clear();
    clock_time_.restart();
}

void ComputedFeed::end_clock() {
    set_clock_silent(true);
    restart_clock();
    if (!meter_silent_) outstanding_.push_back(std::make_shared<ExpectedRow>(ExpectedRow{{before_all_time}}));
}

void ComputedFeed::set_clock_silent(bool silent) {
    clock_silent_ = silent;
    if (silent) stop_waiting_for_clock();
}

void ComputedFeed::take_results(const Frame& frame) {
    meter_silent_ = false;
    std::string ignored_problem;
    reader_.open(frame, ignored_problem);
    // The hub sends a sample before any row that is computed from it. So an unexpected row belongs to a sample that
    // this process never saw. Rows arrive in order, so expected rows that are older than an arriving row are lost.
    const auto settle = [&](std::int64_t time_ns) -> std::shared_ptr<ExpectedRow> {
        const auto found =
            std::ranges::find_if(outstanding_, [&](const auto& each) { return each->sample.time_ns == time_ns; });
        if (found == outstanding_.end()) return nullptr;
        std::shared_ptr<ExpectedRow> expected = *found;
        settle_oldest(found - outstanding_.begin() + 1);
        return expected;
    };
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        const auto expected = settle(frame.time_ns[row]);
        if (expected && reader_.has_sample(row)) expected->sample = reader_.sample(frame, row);
    }
    if (frame.end) settle(before_all_time);
}

void ComputedFeed::set_meter_silent(bool silent) {
    meter_silent_ = silent;
    settle_oldest(outstanding_.size());
}

void ComputedFeed::settle_oldest(std::size_t count) {
    for (; count > 0; --count) {
        outstanding_.front()->settled = true;
        outstanding_.pop_front();
    }
}

void ComputedFeed::add_row(std::int64_t time_ns) {
    Row& row = rows_.emplace_back(Row{time_ns});
    if (clock_silent_ || time_ns <= clock_time_.newest_ns()) choose(row);
    // A clock that has fallen this far behind the consumer's own is not waited for.
    choose_until(std::max(clock_time_.newest_ns(), time_ns - max_age_ns_ - 1));
    if (rows_.size() - first_unchosen_ > max_held_samples) choose_until(rows_[first_unchosen_].time_ns);
}

void ComputedFeed::choose(Row& row) const {
    const ClockSample* clock_sample = clock_samples_.at(row.time_ns);
    row.age = age_flags(clock_sample, row.time_ns, max_age_ns_);
    if (row.age == 0) row.expected = clock_sample->expected;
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

void ComputedFeed::stop_waiting() {
    stop_waiting_for_clock();
    settle_oldest(outstanding_.size());
}

std::size_t ComputedFeed::ready_rows() {
    while (ready_ < first_unchosen_ && (rows_[ready_].age != 0 || rows_[ready_].expected->settled)) ++ready_;
    return ready_;
}

Sample ComputedFeed::pop_row() {
    const Row& row = rows_.front();
    const Sample sample = row.age != 0 ? Sample{row.time_ns, no_value, row.age} : row.expected->sample;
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
