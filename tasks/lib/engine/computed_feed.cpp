#include "tasks/lib/engine/computed_feed.hpp"

namespace cellflow {

void ComputedFeed::take_row(std::int64_t time_ns, std::size_t row) {
    time_ns = shifted(time_ns, chooser.timing().shift_ns);
    if (!clock_.has_sample(row)) return chooser.take_stream_row(time_ns, nullptr);
    const ClockSample sample{
        time_ns, std::make_shared<ExpectedRow>(ExpectedRow{{time_ns, no_value, flag::missing}, meter_silent_})};
    if (!meter_silent_) outstanding_.push_back(sample.row);
    if (outstanding_.size() > max_held_samples) settle_oldest(1);
    chooser.take_stream_row(time_ns, &sample);
}

void ComputedFeed::expect_end() {
    if (!meter_silent_) outstanding_.push_back(std::make_shared<ExpectedRow>(ExpectedRow{{before_all_time}}));
}

void ComputedFeed::take_earlier_result(const Frame& frame) {
    std::string ignored_problem;
    reader.open(frame, ignored_problem);
    if (!reader.has_sample(0)) return;
    const ClockSample sample{frame.time_ns[0],
                             std::make_shared<ExpectedRow>(ExpectedRow{reader.sample(frame.time_ns[0], 0), true})};
    chooser.take_stream_row(sample.time_ns, &sample);
}

void ComputedFeed::take_results(const Frame& frame) {
    meter_silent_ = false;
    std::string ignored_problem;
    reader.open(frame, ignored_problem);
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
        if (!expected || !reader.has_sample(row)) continue;
        expected->sample = reader.sample(frame.time_ns[row], row);
        if (chooser.timing().doubts_missed_changes) watches.missed_changes.count_change(expected->sample);
    }
    if (frame.end) settle(before_all_time);
}

void ComputedFeed::set_meter_silent(bool silent) {
    meter_silent_ = silent;
    stop_expecting_rows();
}

void ComputedFeed::settle_oldest(std::size_t count) {
    for (; count > 0; --count) {
        outstanding_.front()->settled = true;
        outstanding_.pop_front();
    }
}

std::size_t ComputedFeed::ready_rows() {
    const auto rows = chooser.chosen_rows();
    while (ready_ < rows.size() && (rows[ready_].fault != 0 || rows[ready_].held.row->settled)) ++ready_;
    return ready_;
}

void ComputedFeed::pop(std::span<double> values, std::span<Flags> flags) {
    const auto rows = chooser.chosen_rows();
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = rows[i].fault != 0 ? no_value : rows[i].held.row->sample.value;
        flags[i] =
            rows[i].fault != 0 ? rows[i].fault : watches.take_row(chooser.timing(), rows[i], rows[i].held.row->sample);
    }
    chooser.pop(values.size());
    ready_ -= values.size();
}

}  // namespace cellflow
