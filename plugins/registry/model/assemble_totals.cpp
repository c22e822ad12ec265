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

/// A meter has the rows of the meter that triggers it, so its values run between those rows in the same way.
void follow_feeder(Assembly& assembly) {
    Model& model = *assembly.model;
    const std::optional<Source>& trigger = model.inputs.readings[model.trigger].source;
    const auto& feeder_of = assembly.surroundings.feeder_of;
    const Model* feeder = trigger && feeder_of ? feeder_of(*trigger) : nullptr;
    if (feeder == nullptr) return;
    model.gives_step_means |= feeder->gives_step_means;
    if (feeder->totals.integration != Integration::hold || assembly.keys.has("integration")) return;
    model.totals.integration = Integration::hold;
    model.totals.max_gap_ns = feeder->totals.max_gap_ns;
}

void read_total_keys(Assembly& assembly) {
    Keys& keys = assembly.keys;
    TotalSettings& totals = assembly.model->totals;
    if (keys.has("integration")) totals.integration = keys.choice<Integration>("integration");
    if (keys.has("max_gap")) {
        totals.max_gap_ns = keys["max_gap"].nanoseconds();
        if (*totals.max_gap_ns <= 0) keys["max_gap"].reject("must be above zero");
    } else if (totals.integration == Integration::hold &&
               assembly.model->inputs.readings[assembly.model->trigger].states_max_age) {
        totals.max_gap_ns = totals.max_age_ns;
    }
}

void read_doubt_keys(Assembly& assembly) {
    Keys& keys = assembly.keys;
    TotalSettings& totals = assembly.model->totals;
    // A plugin's type may have a key of its own with the same name.
    const auto is_given = [&](std::string_view key) { return !find_named(assembly.type.keys, key) && keys.has(key); };
    totals.tolerance = is_given("tolerance") ? read_tolerance(keys["tolerance"]) : assembly.surroundings.tolerance;
    if (!is_given("max_fill")) return;
    totals.max_fill_ns = keys["max_fill"].nanoseconds();
    if (totals.max_fill_ns < 0) keys["max_fill"].reject("cannot be negative");
}

}  // namespace

double read_tolerance(const Setting& setting) {
    if (!setting.is_percentage()) {
        setting.reject("expected a value in per cent, such as \"0.3 %\"");
        return noticeable_error;
    }
    const double tolerance = setting.value(Quantity::dimensionless);
    if (tolerance < 0 || tolerance > 1) setting.reject("must lie between 0 % and 100 %");
    return tolerance;
}

void assemble_totals(Assembly& assembly) {
    Model& model = *assembly.model;
    TotalSettings& totals = model.totals;
    // The two main flows are always totalled, for the summary of `compute`.
    if (model.mass_flow) add_total(model, "total_mass", Quantity::mass, *model.mass_flow);
    if (model.volume_flow) add_total(model, "total_volume", Quantity::volume, *model.volume_flow);
    totals.rates.insert(totals.rates.end(), model.gated_totals.begin(), model.gated_totals.end());
    for (const Output& output : model.outputs) {
        if (output.is_total() || output.kind == Output::Kind::doubt)
            add_total(model, output.total_name(), output.unit.quantity, output.slot);
    }
    if (model.inputs.readings.empty()) return;
    totals.max_age_ns = model.inputs.readings[model.trigger].max_age_ns;
    follow_feeder(assembly);
    if (model.gives_step_means) totals.integration = Integration::step_mean;
    read_doubt_keys(assembly);
    if (!totals.rates.empty() || model.publishes_totals()) read_total_keys(assembly);
    if (totals.integration == Integration::hold)
        model.description.emplace_back("totals", "each value lasts until the next");
    if (totals.max_gap_ns)
        model.description.emplace_back("max_gap", fmt::format("{} s", static_cast<double>(*totals.max_gap_ns) / 1e9));
}

}  // namespace cellflow
