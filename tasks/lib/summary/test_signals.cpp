#include "tasks/lib/summary/test_signals.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "tasks/lib/summary/test_rates.hpp"

namespace cellflow {
namespace {

/// A row between two samples is at the full scale if one of those samples is.
double share_of_top(const Reading& reading, double value, Flags flags) {
    if (!reading.full_scale) return value / reading.range.value().high;
    return has(flags, flag::limit) ? std::max(value / *reading.full_scale, 1.0) : value / *reading.full_scale;
}

bool has_top(const Reading& reading) {
    return reading.source && (reading.full_scale ? *reading.full_scale > 0
                                                 : reading.is_analyser && reading.range && reading.range->high > 0);
}

}  // namespace

std::vector<Source> reference_variables(const Cell& cell) {
    const std::optional<ReferenceCycle>& reference = test_of(cell).reference;
    if (!reference) return {};
    std::vector<Source> variables = {reference->speed, reference->torque};
    if (reference->demand) variables.push_back(*reference->demand);
    std::erase_if(variables, [&](const Source& each) { return cell.find(each.stream) != nullptr; });
    return variables;
}

TestSignals::TestSignals(const Cell& cell, std::string reference_fault)
    : traces_(cell), reference_fault_(std::move(reference_fault)) {
    const TestSettings& test = test_of(cell);
    const auto add = [&](const Source& variable, Quantity quantity) {
        traces_.add({.source = variable, .quantity = quantity}, cell.units);
    };
    if (test.reference && only_engine(cell) == nullptr) reference_fault_ = "the cell needs exactly one `engine`";
    if (test.reference && reference_fault_.empty()) {
        engine_ = only_engine(cell);
        add(test.reference->speed, Quantity::frequency);
        add(test.reference->torque, Quantity::torque);
        if (test.reference->demand) add(*test.reference->demand, Quantity::dimensionless);
    }
    for (const Source& flow : test.particulates
                                  ? std::vector{test.particulates->sample_flow, test.particulates->total_flow}
                                  : std::vector<Source>{}) {
        const Source published = totalled_as(flow, cell);
        const std::vector<Output>& outputs = cell.meter(published.stream).model->outputs;
        add(published, outputs[find_named(outputs, published.variable).value()].unit.quantity);
    }
    for (const CellMeter& meter : cell.meters) {
        const std::vector<Reading>& readings = meter.model->inputs.readings;
        for (std::size_t r = 0; r < readings.size(); ++r) {
            if (has_top(readings[r])) ranged[meter.name].push_back({r, meter.name + "." + readings[r].name});
        }
    }
}

void TestSignals::take(const std::string& stream, const Frame& frame) {
    if (const std::string problem = traces_.take(stream, frame); !problem.empty()) refuse("[test]: {}", problem);
}

void TestSignals::observe(const CellMeter& meter, std::span<const std::int64_t> time_ns, Block& rows) {
    const Model& model = *meter.model;
    if (engine_ != nullptr && meter.name == engine_->name) {
        const std::span<const double> speeds = rows[model.inputs.find("speed")->slot];
        const std::span<const double> torques = rows[model.inputs.find("torque")->slot];
        const std::span<const double> powers = rows[model.find_result("power")->slot];
        for (std::size_t i = 0; i < time_ns.size(); ++i) {
            speed.take({time_ns[i], speeds[i], rows.flags()[i]});
            torque.take({time_ns[i], torques[i], rows.flags()[i]});
            power.take({time_ns[i], torques[i] < 0 ? 0 : std::max(powers[i], 0.0), rows.flags()[i]});
        }
    }
    const auto inputs = ranged.find(meter.name);
    if (inputs == ranged.end()) return;
    for (RangedInput& input : inputs->second) {
        const Reading& reading = model.inputs.readings[input.reading];
        for (std::size_t i = 0; i < time_ns.size(); ++i) {
            const Flags flags = rows.reading_flags(input.reading)[i];
            // A sensor whose fallback has taken over gives no result.
            const double share =
                has(flags, flag::fallback) ? no_value : share_of_top(reading, rows[reading.slot][i], flags);
            input.share_of_top.take({time_ns[i], share});
        }
    }
}

void TestSignals::finish() {
    for (Trace* trace : {&speed, &torque, &power}) trace->finish();
    for (auto& [meter, inputs] : ranged) {
        for (RangedInput& input : inputs) input.share_of_top.finish();
    }
}

}  // namespace cellflow
