#include "plugins/registry/free_output.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow {

Variable free_output(const std::string& name, const Unit& unit, const Setting& place) {
    if (name == "status" || name.empty() || printable(name) != name) place.reject("an output cannot have this name");
    const auto known = std::ranges::find(general::outputs(), name, &Variable::name);
    // A cell file may define an output of its own under the name of any total but the two main ones.
    const bool may_redefine = name.starts_with("total_") && name != "total_mass" && name != "total_volume";
    if (known != general::outputs().end() && known->quantity != unit.quantity && !may_redefine) {
        place.reject(fmt::format("'{}' is a {}, so it needs a unit such as {}", name, name_of(known->quantity),
                                 si_unit(known->quantity)));
    }
    if (unit.datum == Datum::gauge) return {name, Quantity::pressure_difference, "", Variable::main, unit.datum};
    const bool is_flow = !general::flow_of(unit.quantity).empty();
    return {name, unit.quantity, "", is_flow ? Variable::main | Variable::directional : Variable::main, unit.datum};
}

FreeInput only_signal(Setup& setup, const std::vector<std::string>& outputs) { return only_signal(setup, outputs, ""); }

FreeInput only_signal(Setup& setup, const std::vector<std::string>& outputs, std::string_view other_input) {
    const std::vector<FreeInput> inputs = setup.free_inputs(outputs);
    for (const FreeInput& input : inputs) {
        if (input.name == "signal" || input.name == other_input || find_named(general::inputs(), input.name)) continue;
        setup.keys()["inputs"].reject(
            fmt::format("a {} has no input '{}'; its own is 'signal'", setup.keys()["type"].text(), input.name));
    }
    const auto signal = std::ranges::find(inputs, "signal", &FreeInput::name);
    if (signal == inputs.end()) setup.keys().table().reject(R"(needs the input signal = { from = "...", as = "V" })");
    return signal != inputs.end() ? *signal : FreeInput{};
}

}  // namespace cellflow
