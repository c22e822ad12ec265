#include "plugins/registry/cell/cell.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

void add_once(std::vector<std::string>& names, const std::string& name) {
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
}

}  // namespace

const CellMeter* Cell::find(std::string_view meter) const {
    const auto found = std::ranges::find(meters, meter, &CellMeter::name);
    return found == meters.end() ? nullptr : &*found;
}

const CellMeter& Cell::meter(std::string_view meter) const {
    if (const CellMeter* found = find(meter)) return *found;
    refuse("the cell has no meter '{}'{}", printable(meter), suggestion(meter, names_of(meters)));
}

const StreamSettings& Cell::settings_of(std::string_view stream) const {
    static const StreamSettings defaults;
    const auto found = streams.find(stream);
    return found == streams.end() ? defaults : found->second;
}

const SourceLink* Cell::find_source(std::string_view stream) const {
    const auto found = std::ranges::find_if(sources, [&](const auto& source) { return source->name == stream; });
    return found == sources.end() ? nullptr : found->get();
}

std::vector<std::string> Cell::link_processes() const {
    std::vector<std::string> names;
    for (const auto& source : sources) add_once(names, source->process);
    for (const auto& sink : sinks) names.push_back(sink->process);
    return names;
}

std::vector<std::string> Cell::tasks() const {
    std::vector<std::string> names;
    for (const CellMeter& each : meters) add_once(names, each.task);
    return names;
}

std::map<std::string, std::vector<std::string>> Cell::measured() const {
    std::map<std::string, std::vector<std::string>> variables;
    for (const CellMeter& each : meters) {
        for (const Reading& reading : each.model->inputs.readings) {
            if (!reading.source || find(reading.source->stream) != nullptr) continue;
            add_once(variables[reading.source->stream], reading.source->variable);
        }
    }
    return variables;
}

}  // namespace cellflow
