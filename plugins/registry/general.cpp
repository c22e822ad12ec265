#include "plugins/registry/general.hpp"

#include <algorithm>

namespace cellflow::general {
namespace {

const Variable* find_among(const std::vector<Variable>& own, const std::vector<Variable>& shared,
                           std::string_view name) {
    for (const auto* variables : {&own, &shared}) {
        const auto found = std::ranges::find(*variables, name, &Variable::name);
        if (found != variables->end()) return &*found;
    }
    return nullptr;
}

}  // namespace

const std::vector<Key>& keys() {
    static const std::vector<Key> declared = {
        {"type", "text", "", "the kind of meter, as `cellflow types` lists them"},
        {"inputs", "table", "", "where each input comes from"},
        {"outputs", "table", "", "which outputs to publish, each with its unit; else the main ones, in SI"},
        {"fluid", "text", "", "a built-in fluid or a `[fluid.NAME]`; else the inputs are the fluid"},
        {"cutoff", "value", "", "below this magnitude of the signal, the flow is 0"},
        {"reverse", one_of({"signed", "zero", "bad"}), "signed",
         "what reverse flow gives; a negative frequency is `bad` unless this is given"},
        {"pressure_tap", one_of({"upstream", "downstream"}), "upstream",
         "of a meter with a `dp`: where its `pressure` is measured"},
        {"calibrated_over", "table of [low, high]", "",
         "the calibration's range of any input or output, such as `reynolds`; rows outside are `uncertain`"},
        {"serial", "text", "", "the meter's serial number, for reports"},
        {"date", "date", "", "of its calibration"},
        {"due", "date", "", "of its next calibration; after that, `check` and `run` warn"},
        {"standard", "table", "", "the base of this meter's standard volumes; else the cell's"},
        {"trigger", "text", "", "the input whose samples each give a row; else the primary input"},
        {"solve", "text", "", "an input to solve for, given an output bound under `inputs`"},
        {"uncertainty", "per cent", "", "the method's own, at 95 %, in place of any published figure"},
        {"max_uncertainty", "per cent, or mass flow", "", "rows whose mass flow is less certain are `uncertain`"},
        {"integration", one_of({"trapezoid", "hold"}), "trapezoid",
         "how totals sum; with `hold`, each value lasts until the next, for a source that reports on change"},
        {"max_gap", Quantity::time, "",
         "the longest step that a total bridges; else it follows the trigger's `max_age` and usual interval"},
        {"max_fill", Quantity::time, "", "the longest run of bad rows that a total bridges; else none is bridged"},
        {"tolerance", "per cent", "", "the doubt up to which a total or a mean is `good`; else the cell's"},
        {"task", "text", "", "the process that runs it; else one named after its type"},
        {"critical", "true or false", "false", "a failure of its task latches an alarm"},
    };
    return declared;
}

const std::vector<Key>& input_keys() {
    static const std::vector<Key> declared = {
        {"from", "text", "", "`stream.variable`, or a constant"},
        {"unit", "unit", "", "for a source that names none"},
        {"scale", "table of `from`, `to`, and perhaps `law`", "", "turns a signal into the value, before all else"},
        {"fallback", "source, or table like this one", "", "used while this one is bad, or outside its `range`"},
        {"zero", "value", "", "what the sensor reads at rest, which is subtracted"},
        {"drift", "table of `refspan`, `postzero`, `postspan`, and perhaps `refzero`, `prezero`, `prespan`", "",
         "an analyser's checks before and after a test, for recomputing it"},
        {"range", "[low, high]", "", "readings outside it, before `zero` and `ambient`, are bad"},
        {"ambient", "source, or table like this one", "", "the barometer to add to a gauge pressure"},
        {"max_age", Quantity::time, "5 s", "a value older than this is stale"},
        {"delay", Quantity::time, "0 s", "by which the reading lags: a sample at time t tells of t less the delay"},
        {"interpolate", "true or false", "",
         "take the straight line between the samples around a row, and wait for the later one; else only with a "
         "`delay`, and for the gases of `exhaust`"},
        {"on_change", "true or false", "false",
         "the source reports only on change, so holding a sample is exact and adds no doubt"},
        {"full_scale", "value", "", "a reading at or above it is kept, and is `uncertain limit`"},
        {"frozen_after", Quantity::time, "", "one value for so long is `uncertain frozen`"},
        {"accuracy", "per cent of reading, value, or a list to sum", "", "the sensor's uncertainty, at 95 %"},
        {"as", "unit", "", "the unit in which a formula, curve or filter takes it"},
    };
    return declared;
}

const std::vector<Variable>& inputs() {
    using enum Quantity;
    static const std::vector<Variable> declared = {
        {"pressure", pressure, "absolute, upstream", Variable::positive},
        {"temperature", temperature, "of the fluid", Variable::positive},
        {"dew_point", temperature, "of humid air; the frost point below 0 °C", Variable::positive},
        {"relative_humidity", dimensionless, "of humid air"},
        {"water_fraction", dimensionless, "of humid air, by mole"},
        {"humidity_ratio", dimensionless, "of humid air: water over dry air, by mass"},
        {"humidity_pressure", pressure, "at the humidity probe, if not that at the meter", Variable::positive},
        {"humidity_temperature", temperature, "at the humidity probe, if not that at the meter", Variable::positive},
        {"density", density, "in place of the fluid model's", Variable::positive},
        {"viscosity", viscosity, "dynamic; in place of the fluid model's", Variable::positive},
        {"kinematic_viscosity", kinematic_viscosity, "in place of `viscosity`", Variable::positive},
        {"isentropic_exponent", dimensionless, "in place of the fluid model's; with no `fluid`, it marks a gas",
         Variable::positive},
    };
    return declared;
}

const std::vector<Variable>& outputs() {
    using enum Quantity;
    constexpr unsigned main_flow = Variable::main | Variable::directional;
    static const std::vector<Variable> declared = {
        {"mass_flow", mass_flow, "of the whole fluid", main_flow},
        {"volume_flow", volume_flow, "actual, at the upstream state", main_flow},
        {"standard_volume_flow", standard_volume_flow, "of a modelled gas, at the `standard` state", main_flow},
        {"molar_flow", molar_flow, "of the whole fluid", Variable::directional},
        {"dry_mass_flow", mass_flow, "of air, without its water", Variable::directional},
        {"density", density, "as used"},
        {"viscosity", viscosity, "as used"},
        {"isentropic_exponent", dimensionless, "as used"},
        {"compressibility", dimensionless, "Z of a modelled gas"},
        {"molar_mass", molar_mass, "of a modelled gas"},
        {"water_fraction", dimensionless, "of air, by mole"},
        {"total_mass", mass, "the integral of `mass_flow`"},
        {"total_volume", volume, "the integral of `volume_flow`"},
        {"total_standard_volume", standard_volume, "the integral of `standard_volume_flow`"},
        {"total_molar", amount, "the integral of `molar_flow`"},
        {"total_dry_mass", mass, "the integral of `dry_mass_flow`"},
        {"skipped_time", time, "the time that the totals leave out, for bad rows and gaps"},
        {"total_mass_doubt", mass, "how much of `total_mass` is in doubt; every total has such an output"},
        {"mass_flow_uncertainty", mass_flow, "at 95 %"},
    };
    return declared;
}

std::string_view flow_of(Quantity quantity) {
    const auto* const found = std::ranges::find(flows, quantity, [](std::string_view name) {
        return std::ranges::find(outputs(), name, &Variable::name)->quantity;
    });
    return found == std::end(flows) ? "" : *found;
}

const Variable* find_input(const MeterType& type, std::string_view name) {
    return find_among(type.has_free_inputs ? inputs() : type.inputs, inputs(), name);
}

const Variable* find_output(const MeterType& type, std::string_view name) {
    return find_among(type.outputs, outputs(), name);
}

}  // namespace cellflow::general
