#include <fmt/format.h>

#include "conversions/text.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {
namespace {

void add_total(Model& model, const std::string& name, Quantity quantity, Slot rate) {
    if (find_named(model.totals.rates, name)) return;
    std::string unit(si_unit(quantity));
    if (quantity == Quantity::standard_volume) unit += " at " + model.standard.description();
    model.totals.rates.push_back({name, quantity, unit, rate});
}

bool trigger_states_max_age(const Assembly& assembly) {
    const Model& model = *assembly.model;
    return assembly.input_entry(model.inputs.readings[model.trigger].name).node()->find("max_age") != nullptr;
}

}  // namespace

void assemble_totals(Assembly& assembly) {
    Model& model = *assembly.model;
    TotalSettings& totals = model.totals;
    // The two main flows are always totalled, for the summary of `compute`.
    if (model.mass_flow) add_total(model, "total_mass", Quantity::mass, *model.mass_flow);
    if (model.volume_flow) add_total(model, "total_volume", Quantity::volume, *model.volume_flow);
    totals.rates.insert(totals.rates.end(), model.gated_totals.begin(), model.gated_totals.end());
    for (const Output& output : model.outputs) {
        if (output.is_total()) add_total(model, output.name, output.unit.quantity, output.slot);
    }
    if (model.inputs.readings.empty()) return;
    totals.max_age_ns = model.inputs.readings[model.trigger].max_age_ns;
    const std::optional<Source>& trigger = model.inputs.readings[model.trigger].source;
    const auto& is_step_mean = assembly.surroundings.gives_step_means;
    model.gives_step_means |= trigger && is_step_mean && is_step_mean(*trigger);
    if (totals.rates.empty() && !model.publishes_totals()) return;

    Keys& keys = assembly.keys;
    totals.integration = keys.choice<Integration>("integration");
    if (model.gives_step_means && !keys.has("integration")) totals.integration = Integration::step_mean;
    if (keys.has("max_gap")) {
        totals.max_gap_ns = keys["max_gap"].nanoseconds();
        if (*totals.max_gap_ns <= 0) keys["max_gap"].reject("must be above zero");
    } else if (totals.integration == Integration::hold && trigger_states_max_age(assembly)) {
        totals.max_gap_ns = totals.max_age_ns;
    }
    if (totals.integration == Integration::hold)
        model.description.emplace_back("totals", "each value lasts until the next");
    if (totals.max_gap_ns)
        model.description.emplace_back("max_gap", fmt::format("{} s", static_cast<double>(*totals.max_gap_ns) / 1e9));
}

}  // namespace cellflow
