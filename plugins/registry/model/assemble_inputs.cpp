#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {
namespace {

std::vector<std::string> input_names(const MeterType& type) {
    std::vector<std::string> names = names_of(type.inputs);
    for (const Variable& input : general::inputs()) names.push_back(input.name);
    return names;
}

void check_humidity(const Assembly& assembly) {
    bool seen = false;
    for (const std::string_view name : humidity_inputs) {
        if (!assembly.variables.is_input(name) || (assembly.type.has_free_inputs && !assembly.fluid)) continue;
        if (seen)
            assembly.input_entry(name).reject(
                "give only one of dew_point, relative_humidity, water_fraction, humidity_ratio");
        const bool fluid_unknown = assembly.keys.has("fluid") && !assembly.fluid;
        if (!fluid_unknown && !assembly.type.reads_humidity && !(assembly.fluid && assembly.fluid->traits().is_air)) {
            assembly.input_entry(name).reject("humidity needs fluid = \"air\"");
        }
        seen = true;
    }
}

void check_constants(const Assembly& assembly) {
    const Inputs& inputs = assembly.model->inputs;
    for (const Input& input : inputs.bound) {
        const Reading& reading = inputs.readings[input.ambient.value_or(input.reading)];
        if (input.variable.is(Variable::positive) && !reading.source && reading.constant <= 0) {
            assembly.input_entry(input.variable.name).reject("this constant is unphysical: it must be above zero");
        }
    }
}

std::string input_advice(const MeterType& type, const std::string& name) {
    const auto says = [&](std::string_view word) { return lowered(name).find(word) != std::string::npos; };
    if ((says("pressure") || name.starts_with("p_")) && says("gauge"))
        return "; bind a gauge pressure as 'pressure', with `ambient`";
    if (find_named(type.inputs, "dp") && !says("temp") &&
        (says("downstream") || says("outlet") || says("throat") || name == "p2"))
        return R"(; bind a downstream pressure as 'pressure', and set pressure_tap = "downstream")";
    return suggestion(name, input_names(type));
}

/// The pressure at the upstream tap, from that at the downstream tap.
class UpstreamPressure final : public Meter {
public:
    UpstreamPressure(Slot downstream, Slot dp, Slot upstream) : downstream_(downstream), dp_(dp), upstream_(upstream) {}

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) rows[upstream_][i] = rows[downstream_][i] + rows[dp_][i];
    }

private:
    Slot downstream_;
    Slot dp_;
    Slot upstream_;
};

void move_pressure_tap(Assembly& assembly) {
    if (!assembly.keys.has("pressure_tap") || assembly.keys.choice<int>("pressure_tap") == 0) return;
    const auto dp = assembly.variables.input_slot("dp");
    const auto pressure = assembly.variables.input_slot("pressure");
    if (!dp || !pressure) return assembly.keys["pressure_tap"].reject("needs the inputs 'dp' and 'pressure'");
    const Slot upstream = assembly.model->layout.add();
    assembly.first_step = std::make_unique<UpstreamPressure>(*pressure, *dp, upstream);
    assembly.variables.add_input("pressure", upstream);
    assembly.model->description.emplace_back("pressure", "measured downstream, so dp is added to it");
}

/// A `viscosity` that is a constant in a unit such as cSt can only mean the kinematic viscosity.
std::string input_meant_by(const Setting& entry) {
    Diagnostics ignored;
    const bool is_kinematic = entry.name() == "viscosity" && entry.is_text() &&
                              Setting(entry.node(), "", ignored).written_value(Quantity::kinematic_viscosity);
    return is_kinematic ? "kinematic_viscosity" : entry.name();
}

/// The input `X_density` that makes the mass flow `X_flow` a volume flow; empty unless the cell file binds it.
std::string density_of(Assembly& assembly, const Variable& flow) {
    const std::string name = flow.name.substr(0, flow.name.rfind("_flow")) + "_density";
    const bool is_bound = find_named(assembly.type.inputs, name) && assembly.keys.has("inputs") &&
                          assembly.keys["inputs"].node()->find(name) != nullptr;
    return is_bound && flow.name.ends_with("_flow") ? name : "";
}

void bind_input(Assembly& assembly, const Setting& entry, Variable variable) {
    BindingReader reader = assembly.binding_reader();
    const std::optional<Unit> stated = variable.is(Variable::may_be_by_mole) ? reader.stated_unit(entry) : std::nullopt;
    if (stated && (stated->quantity == Quantity::molar_flow || stated->quantity == Quantity::standard_volume_flow))
        variable.quantity = stated->quantity;
    if (!density_of(assembly, variable).empty()) variable.quantity = Quantity::volume_flow;
    reader.read(entry, variable, assembly.type.has_free_inputs);
    Model& model = *assembly.model;
    const Input& input = model.inputs.bound.back();
    Reading& reading = model.inputs.readings[input.reading];
    // Keys such as `zero` and `range` have been read as mass flows, so they rule out moles.
    const bool has_mass_keys =
        reading.zero != 0 || reading.range || reading.full_scale || reading.drift || input.fallback;
    if (variable.is(Variable::may_be_by_mole) && !stated && !has_mass_keys)
        reading.molar_volume = model.standard.molar_volume(nullptr);
    assembly.variables.add_input(variable.name, input.slot);
}

/// A mass flow, from a volume flow and a density.
class MassFromVolume final : public Meter {
public:
    MassFromVolume(Slot volume, Slot density, Slot mass) : volume_(volume), density_(density), mass_(mass) {}

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) rows[mass_][i] = rows[volume_][i] * rows[density_][i];
    }

private:
    Slot volume_;
    Slot density_;
    Slot mass_;
};

void convert_volume_flows(Assembly& assembly) {
    Model& model = *assembly.model;
    for (const Input& flow : model.inputs.bound) {
        const std::string name = density_of(assembly, flow.variable);
        const std::optional<Slot> density = name.empty() ? std::nullopt : assembly.variables.find(name).slot;
        if (!density) continue;
        const Slot mass = model.layout.add();
        model.equations.append(std::make_unique<MassFromVolume>(flow.slot, *density, mass));
        assembly.variables.add_input(flow.variable.name, mass);
    }
}

void reject_unclaimed(const Assembly& assembly, const Setting& entry) {
    const std::string& name = entry.name();
    const bool is_output = general::find_output(assembly.type, name) != nullptr;
    const std::string advice =
        is_output ? "; one output may be bound here, with `solve`" : input_advice(assembly.type, name);
    entry.diagnostics().error(entry.node()->key_where,
                              fmt::format("the type {} has no input '{}'{}", assembly.type.name, name, advice));
}

/// The input whose samples give the rows.
const Input* find_trigger(Assembly& assembly) {
    const Inputs& inputs = assembly.model->inputs;
    const auto streamed = [&](const Input* input) {
        return input != nullptr && inputs.readings[input->reading].source;
    };
    if (assembly.keys.has("trigger")) {
        std::vector<std::string> names;
        names.reserve(inputs.bound.size());
        for (const Input& input : inputs.bound) names.push_back(input.variable.name);
        const auto index = assembly.keys["trigger"].choice(names);
        if (index && !streamed(&inputs.bound[*index]) && !assembly.explains()) {
            assembly.keys["trigger"].reject("that input is a constant, so it gives no rows");
        }
        return index ? &inputs.bound[*index] : nullptr;
    }
    const Input* primary = assembly.model->inverse ? &inputs.bound.back() : inputs.find(assembly.signal);
    if (streamed(primary)) return primary;
    for (const Variable& declared : assembly.type.inputs) {
        if (streamed(inputs.find(declared.name))) return inputs.find(declared.name);
    }
    for (const Input& input : inputs.bound) {
        if (streamed(&input)) return &input;
    }
    const auto broken = [](const Reading& reading) { return !reading.source && std::isnan(reading.constant); };
    if (inputs.bound.empty() ? assembly.type.has_free_inputs
                             : !assembly.explains() && std::ranges::none_of(inputs.readings, broken)) {
        assembly.keys.table().reject("no input comes from a stream, so nothing gives it rows");
    }
    return inputs.bound.empty() ? nullptr : inputs.bound.data();
}

}  // namespace

void bind_unknown(Assembly& assembly, const Variable& variable) {
    Inverse& inverse = assembly.model->inverse.emplace();
    inverse.search = Search::over(variable.quantity);
    const bool physical = variable.is(Variable::positive) || variable.quantity == Quantity::temperature;
    inverse.search.from_zero = !physical;
    inverse.search.either_sign = !physical && assembly.type.has_free_inputs;
    inverse.unknown = assembly.model->layout.add();
    assembly.variables.add_input(variable.name, inverse.unknown);
    assembly.model->solved = variable;
}

void bind_inputs(Assembly& assembly) {
    Keys& keys = assembly.keys;
    const MeterType& type = assembly.type;
    if (keys.has("solve")) assembly.unknown = keys["solve"].text();
    if (const Variable* declared = general::find_input(type, assembly.unknown)) {
        bind_unknown(assembly, *declared);
    } else if (keys.has("solve") && !type.has_free_inputs) {
        keys["solve"].choice(input_names(type));
    }
    for (const Setting& entry : keys.has("inputs") ? keys["inputs"].entries() : std::vector<Setting>{}) {
        // A formula of release 0.1 may have an input of its own with one of the newer general names.
        const bool is_own = type.has_free_inputs && !assembly.fluid &&
                            (entry.name() == "humidity_ratio" || entry.name() == "kinematic_viscosity");
        const Variable* declared = is_own ? nullptr : general::find_input(type, input_meant_by(entry));
        const bool is_target = keys.has("solve") && find_named(type.outputs, entry.name());
        if (entry.name() == assembly.unknown && !type.has_free_inputs) {
            entry.reject("is solved for, so it cannot be bound too");
        } else if (declared == nullptr || is_target || entry.name() == assembly.unknown) {
            assembly.unclaimed.push_back(entry);
        } else {
            bind_input(assembly, entry, *declared);
        }
    }
    check_humidity(assembly);
    convert_volume_flows(assembly);
    if (assembly.variables.is_input("viscosity") && assembly.variables.is_input("kinematic_viscosity"))
        assembly.input_entry("kinematic_viscosity").reject("give only one of viscosity, kinematic_viscosity");
    move_pressure_tap(assembly);
    if (!assembly.explains()) check_constants(assembly);
    assembly.variables.begin_fluid();
}

void bind_target(Assembly& assembly) {
    Model& model = *assembly.model;
    bool bound = false;
    bool reachable = false;
    for (const Setting& entry : assembly.unclaimed) {
        const bool known = general::find_output(assembly.type, entry.name()) || model.find_result(entry.name());
        if (!assembly.keys.has("solve") || bound || !known) {
            reject_unclaimed(assembly, entry);
            continue;
        }
        bound = true;
        const Variables::Found found = assembly.variables.find(entry.name());
        if (!found.slot) entry.reject("cannot be reached: " + found.obstacle);
        if (!found.slot || !model.inverse) continue;
        const Variable variable = model.find_result(entry.name())->variable;
        reachable = true;
        Inverse& inverse = *model.inverse;
        for (const Input& input : model.inputs.bound) inverse.known.push_back(input.slot);
        if (model.direction.magnitude) inverse.known.push_back(*model.direction.magnitude);
        assembly.binding_reader().read(entry, {variable.name, variable.quantity}, false);
        inverse.target = model.inputs.bound.back().slot;
        inverse.result = *found.slot;
        // A flow meter at rest reads a little below zero, and a type with no signal takes a flow with its sign.
        inverse.search.either_sign |=
            assembly.signal.empty() && assembly.unknown.ends_with("_flow") && variable.is(Variable::directional);
        inverse.result_is_mirrored = variable.is(Variable::directional) && !assembly.signal.empty();
        if (inverse.unknown_is_signal && inverse.result_is_mirrored) model.direction.signed_signal = inverse.target;
    }
    if (model.inverse && !bound)
        assembly.keys["solve"].reject("bind the output to reach, such as mass_flow, under `inputs`");
    if (!reachable) model.inverse.reset();
}

void choose_trigger(Assembly& assembly) {
    Model& model = *assembly.model;
    Direction& direction = model.direction;
    direction.sign = model.layout.add();
    if (model.inverse) model.inverse->sign = direction.sign;
    direction.reverse = assembly.keys.choice<Reverse>("reverse");
    // Pulses have no direction. A negative frequency is a counter that has wrapped, unless the cell file expects one.
    const Variable* signal = general::find_input(assembly.type, assembly.signal);
    if (!assembly.keys.has("reverse") && signal != nullptr && signal->quantity == Quantity::frequency)
        direction.reverse = Reverse::bad;
    direction.reverse_flags |=
        flag_if(!assembly.type.reversible, flag::uncertain) | flag_if(direction.reverse == Reverse::bad, flag::invalid);
    const Result* flow = model.find_result(assembly.variables.own_flow());
    if (assembly.signal.empty() && flow != nullptr) direction.signed_flow = flow->slot;

    const Input* trigger = find_trigger(assembly);
    if (trigger == nullptr) return;
    model.trigger = trigger->reading;
    const Input* gate = model.inverse ? &model.inputs.bound.back() : model.inputs.find(assembly.signal);
    if (gate == nullptr) gate = trigger;
    direction.gate = gate->slot;
    if (!assembly.keys.has("cutoff")) return;
    direction.cutoff = assembly.keys["cutoff"].value(difference_of(gate->variable.quantity));
    if (direction.cutoff < 0) assembly.keys["cutoff"].reject("is a magnitude, and cannot be negative");
}

}  // namespace cellflow
