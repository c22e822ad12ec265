#include "plugins/registry/cell/pipeline.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/cell/link_sections.hpp"
#include "plugins/registry/cell/sections.hpp"

namespace cellflow {
namespace {

void collect_streams(const Node* entry, std::vector<std::string>& streams) {
    if (entry == nullptr) return;
    if (const auto source = source_in(entry->text)) streams.push_back(source->stream);
    collect_streams(entry->find("from"), streams);
    collect_streams(entry->find("ambient"), streams);
    collect_streams(entry->find("fallback"), streams);
}

class OrderFinder {
public:
    explicit OrderFinder(const std::vector<Setting>& meters) : meters_(meters), states_(meters.size(), State::unseen) {
        for (std::size_t i = 0; i < meters.size(); ++i) index_[meters[i].name()] = i;
        for (std::size_t i = 0; i < meters.size(); ++i) visit(i);
    }

    std::vector<std::size_t> order() const { return order_; }

private:
    enum class State { unseen, open, placed, looped };

    bool visit(std::size_t meter) {
        if (states_[meter] == State::open) report_loop(meter);
        if (states_[meter] != State::unseen) return states_[meter] == State::placed;
        states_[meter] = State::open;
        path_.push_back(meter);
        bool sound = true;
        for (const std::string& stream : streams_read_by(*meters_[meter].node())) {
            if (const auto feeder = index_.find(stream); feeder != index_.end()) sound &= visit(feeder->second);
        }
        path_.pop_back();
        states_[meter] = sound ? State::placed : State::looped;
        if (sound) order_.push_back(meter);
        return sound;
    }

    void report_loop(std::size_t meter) const {
        std::vector<std::string> names{meters_[meter].name()};
        for (auto step = path_.rbegin(); *step != meter; ++step) names.push_back(meters_[*step].name());
        names.push_back(names[0]);
        meters_[meter].reject("meters feed each other in a loop: " + joined(names, " -> "));
    }

    const std::vector<Setting>& meters_;
    std::map<std::string, std::size_t> index_;
    std::vector<State> states_;
    std::vector<std::size_t> path_;
    std::vector<std::size_t> order_;
};

void check_feed(const Reading& reading, const Model& model, const CellMeter& feeder, const Output* output,
                Diagnostics& diagnostics) {
    const Source& source = *reading.source;
    if (output == nullptr) {
        refuse("meter '{}' does not publish '{}' (see its `outputs`){}", feeder.name, source.variable,
               suggestion(source.variable, names_of(feeder.model->outputs)));
    }
    if (const std::string fault = basis_fault(output->unit.basis, reading.basis); !fault.empty() && !reading.scale)
        return diagnostics.warn(reading.where, fmt::format("{}: {}; rows will be bad", source.name(), fault));
    reading.unit_of(output->unit_text, model.units);
    reading.check_datum(output->unit.datum);  // which the unit that it is published in may not say
    const bool standard = reading.quantity == Quantity::standard_volume_flow && !output->unit.normal;
    if (standard && feeder.model->standard != model.standard) {
        refuse("its standard volume is at {}, and this meter's at {}", feeder.model->standard.description(),
               model.standard.description());
    }
}

/// The root of a mean dp is more than the mean of its roots. Only a laminar element is nearly linear.
void warn_of_filtered_dp(const CellMeter& meter, const Reading& reading, const Cell& cell, Diagnostics& diagnostics) {
    if ((reading.name != "dp" && !reading.name.starts_with("dp.fallback")) || meter.type->has_free_inputs ||
        meter.type->name == "lfe")
        return;
    for (const CellMeter* feeder = cell.find(reading.source->stream); feeder != nullptr && feeder->model;) {
        if (feeder->type->name == "filter") {
            return diagnostics.warn(reading.where,
                                    fmt::format("the filter '{}' smooths the dp of a square-root meter, which then "
                                                "reads too high in pulsating flow; filter the flow of '{}' instead",
                                                feeder->name, meter.name));
        }
        const std::optional<Source>& trigger = feeder->model->inputs.readings[feeder->model->trigger].source;
        feeder = trigger ? cell.find(trigger->stream) : nullptr;
    }
}

/// A filter mixes a broken wire's 0 mA into currents that look sound.
void warn_of_filtered_loop(const Reading& reading, const CellMeter& feeder, Diagnostics& diagnostics) {
    if (!reading.scale || !reading.scale->is_current_loop || feeder.type->name != "filter") return;
    if (std::ranges::all_of(feeder.model->inputs.readings, [](const Reading& each) { return each.range.has_value(); }))
        return;
    diagnostics.warn(reading.where, fmt::format("the filter '{}' would hide a failure of this 4-20 mA signal; put the "
                                                "`scale` on the filter's input",
                                                feeder.name));
}

void check_source_feed(const Reading& reading, const Model& model, const Cell& cell, Diagnostics& diagnostics) {
    reading.unit_of(source_variable(cell, *reading.source)->unit, model.units);
    const SourceLink& source = *cell.find_source(reading.source->stream);
    const Reading& trigger = model.inputs.readings[model.trigger];
    const bool is_held = trigger.source && trigger.source->stream != source.name;
    if (is_held && source.period.count() >= reading.max_age_ns) {
        diagnostics.warn(
            reading.where,
            fmt::format("source '{}' is polled every {} s, so this input would go stale: give it a longer `max_age`",
                        source.name, std::chrono::duration<double>(source.period).count()));
    }
}

void check_measured(const Reading& reading, const Cell& cell, Diagnostics& diagnostics) {
    const std::string& stream = reading.source->stream;
    if (const std::string fault = name_fault(stream); !fault.empty()) refuse("{}", fault);
    if (cell.streams.contains(stream)) return;
    for (const auto& source : cell.sources) {
        if (!find_named(source->variables, reading.source->variable) || !nearest(stream, {source->name})) continue;
        diagnostics.warn(reading.where,
                         fmt::format("no source publishes '{}'; did you mean '{}'?", stream, source->name));
    }
    for (const CellMeter& other : cell.meters) {
        if (!other.model || !find_named(other.model->outputs, reading.source->variable)) continue;
        if (!nearest(stream, {other.name})) continue;
        diagnostics.warn(reading.where, fmt::format("'{}' is taken as a measured stream; did you mean the meter '{}'?",
                                                    stream, other.name));
    }
}

}  // namespace

std::vector<std::string> streams_read_by(const Node& meter) {
    std::vector<std::string> streams;
    if (const Node* inputs = meter.find("inputs")) {
        for (const Node& entry : inputs->children) collect_streams(&entry, streams);
    }
    return streams;
}

std::vector<std::size_t> feeding_order(const std::vector<Setting>& meters) { return OrderFinder(meters).order(); }

const Output* published_output(const Cell& cell, const Source& source) {
    const CellMeter* feeder = cell.find(source.stream);
    if (feeder == nullptr || !feeder->model) return nullptr;
    const auto index = find_named(feeder->model->outputs, source.variable);
    return index ? &feeder->model->outputs[*index] : nullptr;
}

void connect(CellMeter& meter, const Cell& cell, Diagnostics& diagnostics) {
    const std::vector<Reading>& readings = meter.model->inputs.readings;
    for (std::size_t r = 0; r < readings.size(); ++r) {
        const Reading& reading = readings[r];
        if (!reading.source) continue;
        const CellMeter* feeder = cell.find(reading.source->stream);
        if (feeder != nullptr && !feeder->model) continue;  // its errors are reported already
        try {
            if (cell.find_source(reading.source->stream) != nullptr) {
                check_source_feed(reading, *meter.model, cell, diagnostics);
            } else if (feeder == nullptr) {
                check_measured(reading, cell, diagnostics);
            }
            if (feeder != nullptr)
                check_feed(reading, *meter.model, *feeder, published_output(cell, *reading.source), diagnostics);
        } catch (const InputError& error) {
            diagnostics.error(reading.where, fmt::format("{}: {}", reading.source->name(), error.what()));
        }
        if (r == meter.model->trigger) {
            meter.clock = feeder != nullptr ? feeder->clock : *reading.source;
            meter.clock_delay_ns = reading.delay_ns + (feeder != nullptr ? feeder->clock_delay_ns : 0);
        }
        if (feeder == nullptr) continue;
        warn_of_filtered_dp(meter, reading, cell, diagnostics);
        warn_of_filtered_loop(reading, *feeder, diagnostics);
        meter.depth = std::max(meter.depth, feeder->depth + 1);
        meter.definition += "\n" + feeder->clock.name();
    }
}

}  // namespace cellflow
