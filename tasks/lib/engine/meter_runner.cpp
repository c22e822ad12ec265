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

MeterRunner::MeterRunner(CellMeter meter, const Cell& cell, bool is_live, const MeterTotals& saved,
                         const MeterCounts& so_far)
    : meter_(std::move(meter)),
      aligner_(meter_, cell),
      evaluator_(meter_.model),
      channels_(std::make_shared<const Channels>(*meter_.model)),
      costs_(meter_.model, channels_),
      integrator_({channels_, meter_.model->totals, meter_.clock_delay_ns}, saved, is_live),
      counts_(so_far) {
    make_columns();
}

void MeterRunner::change_meter(CellMeter meter) {
    const bool has_same_calibration = meter.calibration == meter_.calibration;
    // The same keys and the same outputs give the same slots, so the old equations can go on with their memories.
    const bool keeps_equations =
        has_same_calibration && names_of(meter.model->outputs) == names_of(meter_.model->outputs);
    meter_ = std::move(meter);
    channels_ = std::make_shared<const Channels>(*meter_.model);
    if (!keeps_equations) {
        const Evaluator earlier = std::exchange(evaluator_, Evaluator(meter_.model));
        evaluator_.take_over(earlier);
        costs_ = HoldingCosts(meter_.model, channels_);
    }
    integrator_.change_meter({channels_, meter_.model->totals, meter_.clock_delay_ns}, has_same_calibration);
    make_columns();
}

void MeterRunner::make_columns() {
    frame_.columns.clear();
    total_columns_.clear();
    for (const Output& output : meter_.model->outputs) {
        if (output.kind != Output::Kind::plain) total_columns_.push_back(frame_.columns.size());
        frame_.columns.push_back({.name = output.name, .unit = output.unit_text, .is_total = output.is_total()});
    }
    row_.values.resize(channels_->size());
    statuses_.forget_last_row();
}

void MeterRunner::add_reset(const Event& event) {
    aligner_.add_event(event);
    ++waiting_resets_;
}

void MeterRunner::apply(const Segment& segment) {
    const Event& event = *segment.event;
    if (event.kind == Event::Kind::replay) integrator_.begin_replay();
    if (event.kind == Event::Kind::interval_start) integrator_.start_interval(event.mark.value());
    if (event.kind == Event::Kind::interval_stop) integrator_.stop_interval(event.mark.value());
    if (event.kind != Event::Kind::reset) return;
    integrator_.reset_totals(event.numbers.empty() ? no_value : event.numbers[0], segment.next_sequence);
    --waiting_resets_;
}

void MeterRunner::leave_out(std::int64_t from_ns, std::int64_t to_ns) {
    if (counted_times) {
        from_ns = std::max(from_ns, counted_times->first);
        to_ns = std::min(to_ns, counted_times->second);
    }
    if (from_ns < to_ns) integrator_.leave_out(from_ns, to_ns);
}

Frame* MeterRunner::next_frame() {
    while (const auto segment = aligner_.next_ready(max_rows_in_frame)) {
        if (segment->event) {
            apply(*segment);
            continue;
        }
        // A limit follows a step of the clock itself, so that the step does not end a trip.
        if (segment->forget_rows && (segment->source_restarts || !meter_.limit)) evaluator_.restart();
        if (segment->source_restarts) integrator_.begin_run(aligner_.first_sequence());
        begin_frame(*segment);
        while (frame_.rows() < segment->rows) add_rows(std::min(segment->rows - frame_.rows(), Block::capacity));
        for (Column& column : frame_.columns) {
            if (!column.flags.empty()) column.flags.resize(frame_.rows());
        }
        for (Fault& fault : frame_.faults) fault.flags.resize(frame_.rows());
        for (Fault& limit : frame_.limits) limit.flags.resize(frame_.rows());
        if (segment->end) integrator_.end_stream();
        return &frame_;
    }
    return nullptr;
}

std::vector<FinishedInterval> MeterRunner::take_finished_intervals() {
    std::vector<FinishedInterval> finished = integrator_.take_finished_intervals();
    for (FinishedInterval& each : finished) {
        each.result.meter = meter_.name;
        each.result.dates = frame_.dates;
    }
    return finished;
}

void MeterRunner::begin_frame(const Segment& segment) {
    frame_.dates = segment.dates;
    frame_.restart = segment.time_restarts;
    frame_.source_runs_on = segment.time_restarts && !segment.source_restarts;
    frame_.end = segment.end;
    if (segment.time_restarts) frame_.complete_until_ns = before_all_time;
    frame_.time_ns.clear();
    frame_.faults.clear();
    frame_.holdings.clear();
    frame_.limits.clear();
    frame_.row_flags.clear();
    for (Column& column : frame_.columns) {
        column.values.resize(segment.rows);
        column.flags.clear();
    }
}

void MeterRunner::add_rows(std::size_t count) {
    Block& rows = evaluator_.rows();
    holdings_.clear();
    const auto time_ns = aligner_.pop(count, *meter_.model, rows, holdings_);
    evaluator_.evaluate_judged(time_ns);
    statuses_.take_rows(*meter_.model, rows);
    if (observe) observe(time_ns, rows);
    if (aligner_.may_hold_inputs() || meter_.model->smoothing) costs_.take_rows(time_ns, rows, holdings_);
    const std::size_t first_row = frame_.rows();
    const std::vector<Output>& outputs = meter_.model->outputs;
    for (std::size_t k = 0; k < outputs.size(); ++k) {
        if (outputs[k].kind != Output::Kind::plain) continue;
        convert_out(rows[outputs[k].slot], statuses_.of(*meter_.model, outputs[k], rows), outputs[k].unit,
                    &frame_.columns[k].values[first_row]);
    }
    integrate(time_ns);
    add_flags(first_row, time_ns);
    frame_.time_ns.insert(frame_.time_ns.end(), time_ns.begin(), time_ns.end());
    frame_.complete_until_ns = std::max(frame_.complete_until_ns, std::ranges::max(time_ns));
    counts_.rows +=
        counted_times ? std::ranges::count_if(time_ns, [&](std::int64_t time) { return is_counted(time); }) : count;
}

void MeterRunner::add_flags(std::size_t first_row, std::span<const std::int64_t> time_ns) {
    Block& rows = evaluator_.rows();
    const Model& model = *meter_.model;
    if (!any_raised(statuses_.of_whole_rows(rows)) && frame_.row_flags.empty()) return;
    // A row's status tells only of the results that are published.
    std::vector<Flags> published(rows.size());
    bool has_plain_column = false;
    for (std::size_t k = 0; k < model.outputs.size(); ++k) {
        const std::span<const Flags> flags = statuses_.of(model, model.outputs[k], rows);
        for (std::size_t i = 0; i < flags.size(); ++i) published[i] |= flags[i];
        has_plain_column |= !frame_.columns[k].is_total;
        if (!frame_.columns[k].is_total) append_flags(frame_.columns[k].flags, first_row, flags);
    }
    if (!has_plain_column) append_flags(frame_.row_flags, first_row, published);
    for (std::size_t i = 0; i < time_ns.size(); ++i) counts_.count(flag_if(is_counted(time_ns[i]), published[i]));
    add_faults(first_row, published);
}

void MeterRunner::add_faults(std::size_t first_row, std::span<const Flags> published) {
    Block& rows = evaluator_.rows();
    const Model& model = *meter_.model;
    // Faults stay in the order of the readings, so that a row's status reads the same in whichever frame it lies.
    auto fault = frame_.faults.begin();
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        const std::string& name = model.inputs.readings[r].name;
        const bool listed = fault != frame_.faults.end() && fault->input == name;
        if (!listed && !any_raised(rows.reading_flags(r))) continue;
        if (!listed) fault = frame_.faults.insert(fault, {name});
        append_flags(fault->flags, first_row, rows.reading_flags(r));
        for (std::size_t i = 0; i < published.size(); ++i) fault->flags[first_row + i] &= published[i];
        ++fault;
    }
    for (std::size_t i = 0; i < published.size(); ++i) {
        if (!has(published[i], flag::limit)) continue;
        for (const std::string& name : limits_passed(model, rows, i)) {
            auto limit = std::ranges::lower_bound(frame_.limits, name, {}, &Fault::input);
            if (limit == frame_.limits.end() || limit->input != name) limit = frame_.limits.insert(limit, {name});
            append_flags(limit->flags, first_row + i, std::array{flag::limit});
        }
    }
}

}  // namespace cellflow
