#include "tasks/lib/engine/computed_feed.hpp"

#include "tasks/lib/engine/doubt.hpp"

namespace cellflow {

void ComputedFeed::take_row(const StreamRow& row, std::size_t index) {
    if (!clock_.has_sample(index)) return chooser.take_stream_row(row, nullptr);
    const std::int64_t time_ns = shifted(row.time_ns, chooser.timing().shift_ns);
    const ClockSample sample{time_ns, std::make_shared<ExpectedRow>(ExpectedRow{
                                          {time_ns, no_value, flag::missing}, meter_silent_, ++expected_rows_})};
    if (!meter_silent_) outstanding_.push_back(sample.row);
    if (outstanding_.size() > max_held_samples) settle_oldest(1);
    chooser.take_stream_row(row, &sample);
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
    const std::int64_t published_ns = shifted(sample.time_ns, -chooser.timing().shift_ns);
    chooser.take_stream_row({published_ns, published_ns}, &sample);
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
    auto holding = frame.holdings.begin();
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        const auto expected = settle(frame.time_ns[row]);
        for (; holding != frame.holdings.end() && holding->row <= row; ++holding) {
            if (expected && reader.column() != nullptr) keep_holding(frame, *holding, expected->number);
        }
        if (!expected || !reader.has_sample(row)) continue;
        expected->sample = reader.sample(frame.time_ns[row], row);
        reader.flag_if_frozen(expected->sample);
        if (!is_bad(expected->sample.flags)) last_value_ = reader.column()->values[row];
        if (chooser.timing().meter_holds_rows) holdings.integrate(expected->sample);
        const InputTiming::HalfStep half_step = chooser.timing().half_step;
        if (half_step == InputTiming::HalfStep::none || half_step == InputTiming::HalfStep::input_is_early) continue;
        if (const std::optional<InputHolding> cost = holdings.take_half_step(expected->sample))
            keep_upstream(expected->number, *cost);
    }
    if (frame.end) settle(before_all_time);
}

void ComputedFeed::keep_holding(const Frame& frame, const Holding& holding, std::uint64_t row_number) {
    const double difference =
        reader.difference(last_value_, holding.differences[reader.column() - frame.columns.data()]);
    const bool matters = difference != 0 || holding.kind == Holding::Kind::overdue_in_dropout;
    if (!matters || !std::isfinite(difference) || upstream_causes_.size() >= max_columns) return;
    const std::string& cause = *upstream_causes_.insert(std::string(cause::held_prefix) + holding.input).first;
    const std::int64_t delay_ns = chooser.timing().delay_ns;
    const Holding own{holding.kind,  {}, 0, shifted(holding.from_ns, -delay_ns), shifted(holding.to_ns, -delay_ns),
                      holding.weight};
    keep_upstream(row_number, {own, &cause, reading, difference});
}

void ComputedFeed::keep_upstream(std::uint64_t row_number, const InputHolding& holding) {
    upstream_.emplace_back(row_number, holding);
    if (upstream_.size() > max_held_samples) upstream_.pop_front();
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
    const auto is_settled = [](const auto& choice) {
        return choice.fault != 0 || (choice.has_next ? choice.next : choice.held).row->settled;
    };
    while (ready_ < rows.size() && is_settled(rows[ready_])) ++ready_;
    return ready_;
}

void ComputedFeed::pop(Block& rows, Slot slot, std::vector<InputHolding>& found) {
    const auto chosen = chooser.chosen_rows();
    for (std::uint32_t i = 0; i < rows.size(); ++i) {
        const auto& choice = chosen[i];
        const Sample sample = choice.fault != 0 ? Sample{.flags = choice.fault} : choice.held.row->sample;
        const HoldingFinder::Row row{i,
                                     rows.time_of(i),
                                     choice.needed_ns,
                                     sample,
                                     choice.age,
                                     choice.has_earlier ? &choice.earlier.row->sample : nullptr,
                                     choice.has_next ? &choice.next.row->sample : nullptr};
        rows[slot][i] = row.reading().value;
        rows.reading_flags(reading)[i] = row.reading().flags | choice.doubt;
        for (; choice.fault == 0 && !upstream_.empty() && upstream_.front().first <= choice.held.row->number;
             upstream_.pop_front())
            found.emplace_back(upstream_.front().second).holding.row = i;
        if (chooser.timing().is_held) holdings.take_row(row, found);
    }
    chooser.pop(rows.size());
    ready_ -= rows.size();
}

}  // namespace cellflow
