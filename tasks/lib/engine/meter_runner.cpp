#include "tasks/lib/engine/meter_runner.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "conversions/elementary.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr std::size_t max_rows_in_frame = 1024;

bool any_raised(std::span<const Flags> flags) {
    Flags all = 0;
    for (const Flags each : flags) all |= each;
    return all != 0;
}

/// Appends to a column of flags that is left empty for as long as none is raised.
void append_flags(std::vector<Flags>& column, std::size_t first_row, std::span<const Flags> flags) {
    column.resize(first_row);
    column.insert(column.end(), flags.begin(), flags.end());
}

CELLFLOW_VECTORISED void convert_out(std::span<const double> si, std::span<const Flags> flags, Unit unit, double* out) {
#pragma omp simd
    for (std::size_t i = 0; i < si.size(); ++i) out[i] = shown(unit.from_si(si[i]), flags[i]);
}

}  // namespace

void MeterCounts::count(Flags flags) {
    bad_rows += is_bad(flags) ? 1 : 0;
    uncertain_rows += quality_of(flags) == Quality::uncertain ? 1 : 0;
    for (; flags != 0; flags &= flags - 1) ++rows_by_bit[std::countr_zero(flags)];
}

std::vector<std::pair<std::string, std::uint64_t>> MeterCounts::rows_by_reason() const {
    std::vector<std::pair<std::string, std::uint64_t>> counts;
    for (std::size_t bit = 0; bit < rows_by_bit.size(); ++bit) {
        for (const std::string& reason : reason_names(flag_if(rows_by_bit[bit] > 0, 1U << bit)))
            counts.emplace_back(reason, rows_by_bit[bit]);
    }
    return counts;
}

MeterRunner::MeterRunner(CellMeter meter, const Cell& cell, const MeterTotals& saved, const MeterCounts& so_far)
    : meter_(std::move(meter)),
      aligner_(meter_, cell),
      evaluator_(meter_.model),
      totals_(meter_.model->totals, saved),
      intervals_(meter_),
      counts_(so_far) {
    make_columns();
}

void MeterRunner::change_meter(CellMeter meter) {
    meter_ = std::move(meter);
    const Evaluator earlier = std::exchange(evaluator_, Evaluator(meter_.model));
    evaluator_.take_over(earlier);
    totals_.change_settings(meter_.model->totals);
    intervals_.change_meter(meter_);
    make_columns();
}

void MeterRunner::make_columns() {
    const Model& model = *meter_.model;
    frame_.columns.clear();
    total_columns_.clear();
    skipped_time_column_.reset();
    for (const Output& output : model.outputs) {
        if (output.is_total())
            total_columns_.emplace_back(frame_.columns.size(), *find_named(model.totals.rates, output.name));
        if (output.kind == Output::Kind::skipped_time) skipped_time_column_ = frame_.columns.size();
        frame_.columns.push_back({.name = output.name, .unit = output.unit_text, .is_total = output.is_total()});
    }
    rate_slots_.clear();
    for (const TotalledRate& rate : model.totals.rates) rate_slots_.push_back(rate.rate);
    if (!model.gated_totals.empty()) {
        for (const TotalledRate& rate : model.totals.rates) rate_slots_.push_back(rate.gate.value_or(rate.rate));
    }
    rates_.resize(rate_slots_.size());
}

void MeterRunner::add_reset(const Event& event) {
    aligner_.add_event(event);
    ++waiting_resets_;
}

void MeterRunner::apply(const Segment& segment) {
    const Event& event = *segment.event;
    if (event.kind == Event::Kind::replay) totals_ = Totals(meter_.model->totals);
    if (event.kind == Event::Kind::replay) intervals_.restart();
    if (event.kind == Event::Kind::interval_start) intervals_.start(event.mark.value());
    if (event.kind == Event::Kind::interval_stop) intervals_.stop(event.mark.value());
    if (event.kind != Event::Kind::reset) return;
    const double unix_time = event.numbers.empty() ? no_value : event.numbers[0];
    totals_.reset(unix_time, segment.next_sequence);
    if (last_row_ns_ && meter_.clock_delay_ns > 0)
        late_reset_ = {*last_row_ns_, shifted(*last_row_ns_, meter_.clock_delay_ns), unix_time, segment.next_sequence};
    aligner_.forget_popped_rows();
    --waiting_resets_;
}

bool MeterRunner::lower_for_time_without_rows(std::int64_t from_ns, std::int64_t to_ns) {
    intervals_.lower_status_between(from_ns, to_ns, flag::gap);
    if (counted_times) {
        from_ns = std::max(from_ns, counted_times->first);
        to_ns = std::min(to_ns, counted_times->second);
    }
    if (from_ns >= to_ns) return false;
    const bool is_known = from_ns > -latest_time_ns && to_ns < latest_time_ns;
    if (!rates_.empty()) totals_.lower_for_time_without_rows(is_known ? to_seconds(to_ns - from_ns) : HUGE_VAL);
    return true;
}

Frame* MeterRunner::next_frame() {
    while (const auto segment = aligner_.next_ready(max_rows_in_frame)) {
        if (segment->event) {
            apply(*segment);
            continue;
        }
        // A limit follows a step of the clock itself, so that the step does not end a trip.
        if (segment->forget_rows && (segment->source_restarts || !meter_.limit)) evaluator_.restart();
        if (segment->source_restarts) {
            totals_.restart(aligner_.first_sequence());
            intervals_.restart();
            late_reset_.reset();
        }
        begin_frame(*segment);
        while (frame_.rows() < segment->rows) add_rows(std::min(segment->rows - frame_.rows(), Block::capacity));
        for (Column& column : frame_.columns) {
            if (!column.flags.empty()) column.flags.resize(frame_.rows());
        }
        if (segment->end) intervals_.end_stream();
        return &frame_;
    }
    return nullptr;
}

void MeterRunner::begin_frame(const Segment& segment) {
    frame_.dates = segment.dates;
    frame_.restart = segment.time_restarts;
    frame_.end = segment.end;
    if (segment.time_restarts) frame_.complete_until_ns = before_all_time;
    frame_.time_ns.clear();
    frame_.faults.clear();
    frame_.row_flags.clear();
    for (Column& column : frame_.columns) {
        column.values.resize(segment.rows);
        column.flags.clear();
    }
}

void MeterRunner::add_rows(std::size_t count) {
    Block& rows = evaluator_.rows();
    const auto time_ns = aligner_.pop(count, *meter_.model, rows);
    evaluator_.evaluate(time_ns);
    const std::size_t first_row = frame_.rows();
    const std::vector<Output>& outputs = meter_.model->outputs;
    for (std::size_t k = 0; k < outputs.size(); ++k) {
        if (outputs[k].kind != Output::Kind::plain) continue;
        convert_out(rows[outputs[k].slot], rows.flags(), outputs[k].unit, &frame_.columns[k].values[first_row]);
    }
    if (!rates_.empty() || skipped_time_column_) add_totals(time_ns);
    intervals_.take_rows(time_ns, rows, frame_.dates);
    add_flags(first_row, time_ns);
    last_row_ns_ = time_ns.back();
    frame_.time_ns.insert(frame_.time_ns.end(), time_ns.begin(), time_ns.end());
    frame_.complete_until_ns = std::max(frame_.complete_until_ns, std::ranges::max(time_ns));
    counts_.rows +=
        counted_times ? std::ranges::count_if(time_ns, [&](std::int64_t time) { return is_counted(time); }) : count;
}

/// `is_followed` says that the next row is known, and has a later time.
void MeterRunner::add_to_totals(std::int64_t time_ns, Flags flags, bool is_followed) {
    if (!is_followed || !totals_.add_ordinary_step(time_ns, rates_, flags)) totals_.add(time_ns, rates_, flags);
    if (!late_reset_) return;
    const bool is_outside = time_ns < late_reset_->from_ns || time_ns > late_reset_->to_ns;
    if (!is_outside) totals_.reset(late_reset_->unix_time, late_reset_->next_sequence);
    if (std::exchange(late_reset_->last_row_was_outside, is_outside) && is_outside) late_reset_.reset();
}

void MeterRunner::add_totals(std::span<const std::int64_t> time_ns) {
    const Model& model = *meter_.model;
    Block& rows = evaluator_.rows();
    for (std::size_t i = 0; i < time_ns.size(); ++i) {
        const Flags flags = rows.flags()[i];
        const std::size_t row = frame_.rows() + i;
        for (std::size_t k = 0; k < rates_.size(); ++k) rates_[k] = rows[rate_slots_[k]][i];
        const bool is_followed = i + 1 < time_ns.size() && time_ns[i + 1] > time_ns[i] && is_counted(time_ns[i + 1]);
        if (is_counted(time_ns[i])) add_to_totals(time_ns[i], flags, is_followed);
        for (const auto& [k, total] : total_columns_) {
            Column& column = frame_.columns[k];
            column.values[row] = shown(model.outputs[k].unit.from_si(totals_.value(total)), flags);
            const Flags own = totals_.flags(total) | flag_if(is_bad(flags), flags & flag::bad_bits);
            if (own != 0) append_flags(column.flags, row, {&own, 1});
        }
        if (const auto k = skipped_time_column_) {
            frame_.columns[*k].values[row] = shown(model.outputs[*k].unit.from_si(totals_.skipped_time()), flags);
        }
    }
}

void MeterRunner::add_flags(std::size_t first_row, std::span<const std::int64_t> time_ns) {
    Block& rows = evaluator_.rows();
    const auto plain = std::ranges::find(frame_.columns, false, &Column::is_total);
    std::vector<Flags>& row_flags = plain != frame_.columns.end() ? plain->flags : frame_.row_flags;
    if (!any_raised(rows.flags()) && row_flags.empty()) return;
    append_flags(row_flags, first_row, rows.flags());
    for (Column& column : frame_.columns) {
        if (!column.is_total) append_flags(column.flags, first_row, rows.flags());
    }
    for (std::size_t i = 0; i < time_ns.size(); ++i) counts_.count(flag_if(is_counted(time_ns[i]), rows.flags()[i]));
    // Faults stay in the order of the readings, so that a row's status reads the same in whichever frame it lies.
    const std::vector<Reading>& readings = meter_.model->inputs.readings;
    auto fault = frame_.faults.begin();
    for (std::size_t r = 0; r < readings.size(); ++r) {
        const bool listed = fault != frame_.faults.end() && fault->input == readings[r].name;
        if (!listed && !any_raised(rows.reading_flags(r))) continue;
        if (!listed) fault = frame_.faults.insert(fault, {readings[r].name});
        append_flags((fault++)->flags, first_row, rows.reading_flags(r));
    }
}

}  // namespace cellflow
