#include "tasks/lib/engine/meter_runner.hpp"

#include <algorithm>
#include <bit>

#include "conversions/elementary.hpp"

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

MeterRunner::MeterRunner(CellMeter meter, const Cell& cell, const MeterCounts& so_far)
    : meter_(std::move(meter)), aligner_(meter_, cell), evaluator_(meter_.model), counts_(so_far) {
    for (const Output& output : meter_.model->outputs) frame_.columns.push_back({output.name, output.unit_text});
}

const Frame* MeterRunner::next_frame() {
    while (const auto segment = aligner_.next_ready(max_rows_in_frame)) {
        if (segment->event == Event::Kind::replay) counts_.replay = {};
        if (segment->event == Event::Kind::reset) {
            counts_.live.reset();
            counts_.replay.reset();
        }
        if (segment->event != Event::Kind::none) continue;
        Totals& totals = segment->replayed ? counts_.replay : counts_.live;
        if (segment->restart) {
            evaluator_.restart();
            totals.restart();
        }
        begin_frame(*segment);
        while (frame_.rows() < segment->rows)
            add_rows(std::min(segment->rows - frame_.rows(), Block::capacity), totals);
        return &frame_;
    }
    return nullptr;
}

void MeterRunner::begin_frame(const Segment& segment) {
    frame_.sequence = ++counts_.sequence;
    frame_.dates = segment.dates;
    frame_.replayed = segment.replayed;
    frame_.restart = segment.restart;
    frame_.end = segment.end;
    if (segment.restart) frame_.complete_until_ns = before_all_time;
    frame_.time_ns.clear();
    frame_.faults.clear();
    for (Column& column : frame_.columns) {
        column.values.resize(segment.rows);
        column.flags.clear();
    }
}

void MeterRunner::add_rows(std::size_t count, Totals& totals) {
    Block& rows = evaluator_.rows();
    const auto time_ns = aligner_.pop(count, rows);
    evaluator_.evaluate(time_ns);
    const std::size_t first_row = frame_.rows();
    const std::vector<Output>& outputs = meter_.model->outputs;
    for (std::size_t k = 0; k < outputs.size(); ++k) {
        if (outputs[k].kind != Output::Kind::plain) continue;
        convert_out(rows[outputs[k].slot], rows.flags(), outputs[k].unit, &frame_.columns[k].values[first_row]);
    }
    add_totals(time_ns, totals);
    add_flags(first_row);
    frame_.time_ns.insert(frame_.time_ns.end(), time_ns.begin(), time_ns.end());
    frame_.complete_until_ns = std::max(frame_.complete_until_ns, std::ranges::max(time_ns));
    counts_.rows += count;
}

void MeterRunner::add_totals(std::span<const std::int64_t> time_ns, Totals& totals) {
    const Model& model = *meter_.model;
    if (!model.mass_flow && !model.volume_flow) return;
    Block& rows = evaluator_.rows();
    const std::int64_t max_age_ns = model.inputs.readings[model.trigger].max_age_ns;
    const bool published = model.publishes_totals();
    for (std::size_t i = 0; i < time_ns.size(); ++i) {
        const Flags flags = rows.flags()[i];
        totals.add({time_ns[i], model.mass_flow ? rows[*model.mass_flow][i] : 0,
                    model.volume_flow ? rows[*model.volume_flow][i] : 0, is_bad(flags)},
                   max_age_ns);
        for (std::size_t k = 0; published && k < model.outputs.size(); ++k) {
            const Output& output = model.outputs[k];
            if (output.kind == Output::Kind::plain) continue;
            const double total = output.kind == Output::Kind::total_mass     ? totals.mass()
                                 : output.kind == Output::Kind::total_volume ? totals.volume()
                                                                             : totals.skipped_time();
            frame_.columns[k].values[frame_.rows() + i] = shown(output.unit.from_si(total), flags);
        }
    }
}

void MeterRunner::add_flags(std::size_t first_row) {
    Block& rows = evaluator_.rows();
    if (!any_raised(rows.flags()) && frame_.columns[0].flags.empty()) return;
    for (Column& column : frame_.columns) append_flags(column.flags, first_row, rows.flags());
    for (const Flags flags : rows.flags()) counts_.count(flags);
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
