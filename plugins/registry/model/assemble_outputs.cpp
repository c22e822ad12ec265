#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {
namespace {

Output in_si(const Variable& variable, Slot slot) {
    const char* datum = variable.datum == Datum::gauge ? "g" : variable.datum == Datum::absolute ? "a" : "";
    return {variable.name,
            std::string(si_unit(variable.quantity)) + datum,
            {.quantity = variable.quantity, .datum = variable.datum},
            Output::Kind::plain,
            slot};
}

Output output_of(const TotalledRate& total) {
    Output output = in_si({total.name, total.quantity}, total.rate);
    output.kind = Output::Kind::other_total;
    return output;
}

/// The rate whose total has this name, if the meter has one or could compute one.
std::optional<Variable> rate_totalled_as(const Assembly& assembly, const std::string& name) {
    std::vector<Variable> rates;
    for (const Result& result : assembly.model->results) rates.push_back(result.variable);
    rates.insert(rates.end(), assembly.type.outputs.begin(), assembly.type.outputs.end());
    rates.insert(rates.end(), general::outputs().begin(), general::outputs().end());
    // If a meter has both `X_flow` and `X`, then `total_X` belongs to `X_flow`.
    std::stable_partition(rates.begin(), rates.end(),
                          [](const Variable& rate) { return rate.name.ends_with("_flow"); });
    for (const Variable& rate : rates) {
        if (const auto total = total_of(rate); total && total->name == name) return rate;
    }
    return std::nullopt;
}

/// The totals of the rates that the meter computes so far.
std::vector<std::string> total_names(const Model& model) {
    std::vector<std::string> names;
    for (const Result& result : model.results) {
        if (const auto total = total_of(result.variable)) names.push_back(total->name);
    }
    return names;
}

std::vector<std::string> output_names(const Assembly& assembly) {
    std::vector<std::string> names = total_names(*assembly.model);
    for (const Variable& output : assembly.type.outputs) names.push_back(output.name);
    for (const Result& result : assembly.model->results) names.push_back(result.variable.name);
    for (const Variable& output : general::outputs()) names.push_back(output.name);
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

std::optional<Output> requested_total(Assembly& assembly, const Setting& entry, const Variable& rate) {
    const Variables::Found found = assembly.variables.find(rate.name);
    if (!found.slot) {
        const std::vector<std::string> others = total_names(*assembly.model);
        entry.reject("cannot be given: " + found.obstacle +
                     (others.empty() ? "" : "; this meter has " + joined(others)));
        return std::nullopt;
    }
    Output output = in_si(*total_of(rate), *found.slot);
    output.kind = rate.name == "mass_flow"     ? Output::Kind::total_mass
                  : rate.name == "volume_flow" ? Output::Kind::total_volume
                                               : Output::Kind::other_total;
    return output;
}

std::optional<Output> requested_skipped_time(Assembly& assembly, const Setting& entry, const Variable& declared) {
    const bool has_flow = assembly.variables.find("mass_flow").slot || assembly.variables.find("volume_flow").slot;
    if (!has_flow && total_names(*assembly.model).empty()) {
        entry.reject("cannot be given: this meter has no flow or other rate to total");
        return std::nullopt;
    }
    Output output = in_si(declared, {});
    output.kind = Output::Kind::skipped_time;
    return output;
}

/// Whether the meter has a total of this name, or could compute one.
bool has_total(const Assembly& assembly, const std::string& name) {
    return find_named(assembly.model->gated_totals, name) ||
           (assembly.model->find_result(name) == nullptr && rate_totalled_as(assembly, name));
}

std::optional<Output> requested_output(Assembly& assembly, const Setting& entry, const std::string& name) {
    const Variable* declared = general::find_output(assembly.type, name);
    if (const auto gated = find_named(assembly.model->gated_totals, name))
        return output_of(assembly.model->gated_totals[*gated]);
    if (assembly.model->find_result(name) == nullptr) {
        if (const auto rate = rate_totalled_as(assembly, name)) return requested_total(assembly, entry, *rate);
        if (Output doubt{.name = name, .kind = Output::Kind::doubt};
            name.ends_with(Output::doubt_suffix) && has_total(assembly, doubt.total_name())) {
            std::optional<Output> total = requested_output(assembly, entry, doubt.total_name());
            if (total) total = {name, total->unit_text, total->unit, Output::Kind::doubt, total->slot};
            return total;
        }
        if (name == "skipped_time") return requested_skipped_time(assembly, entry, *declared);
        if (declared == nullptr) {
            entry.reject(fmt::format("there is no output '{}'{}", name, suggestion(name, output_names(assembly))));
            return std::nullopt;
        }
    }
    const Variables::Found found = assembly.variables.find(name);
    if (!found.slot) {
        const bool own = declared != nullptr && find_named(assembly.type.outputs, name);
        entry.reject("cannot be given: " + found.obstacle + (own ? " (" + declared->help + ")" : ""));
        return std::nullopt;
    }
    return in_si(assembly.model->find_result(name)->variable, *found.slot);
}

std::optional<Unit> output_unit(Assembly& assembly, const Setting& entry, const Output& output) {
    // A result is right at the standard state that cellflow states. But readers often take a standard litre for one at
    // 0 °C.
    UnitContext units = entry.units();
    const std::string spelling = entry.is_text() ? lowered(trimmed(entry.text())) : "";
    units.standard_is_assumed &= spelling.starts_with("sl") || spelling.starts_with("scc");
    const auto unit = Setting(entry.node(), entry.path(), entry.diagnostics(), units).unit(output.unit.quantity);
    if (unit && output.name == "water_fraction" && !basis_fault(unit->basis, Basis::mole).empty() && assembly.fluid)
        entry.warn("is a fraction by mole, and this unit says otherwise; it is not converted");
    return unit;
}

void read_outputs(Assembly& assembly, const Setting& table) {
    for (const Setting& entry : table.is_list() ? table.items() : table.entries()) {
        const std::string name = table.is_list() ? entry.text() : entry.name();
        auto output = requested_output(assembly, entry, name);
        if (!output) continue;
        if (!table.is_list()) {
            const auto unit = output_unit(assembly, entry, *output);
            if (!unit) continue;
            if (unit->datum == Datum::gauge && unit->quantity == Quantity::pressure) {
                entry.reject("this pressure is absolute, and cannot be given in a gauge unit");
            }
            const Datum own = output->unit.datum;
            if (own == Datum::gauge && unit->datum == Datum::absolute)
                entry.reject("this pressure is gauge, and cannot be given in an absolute unit");
            output->unit = *unit;
            if (own != Datum::unstated) output->unit.datum = own;
            if (!trimmed(entry.text()).empty()) output->unit_text = trimmed(entry.text());
        }
        if (find_named(assembly.model->outputs, name)) entry.reject("is listed twice");
        assembly.model->outputs.push_back(*output);
    }
    if ((table.is_list() || table.is_table()) && table.node()->children.empty()) table.reject("lists no output");
}

/// The flows first, then the type's own.
void default_outputs(Assembly& assembly) {
    Model& model = *assembly.model;
    const auto publish = [&](const Result& result) {
        const auto same = [&](const Output& output) { return output.slot == result.slot; };
        if (std::ranges::none_of(model.outputs, same)) model.outputs.push_back(in_si(result.variable, result.slot));
    };
    const std::string& own_flow = assembly.variables.own_flow();
    if (!own_flow.empty() && general::find_output(assembly.type, own_flow) == nullptr) {
        publish(*model.find_result(own_flow));
    }
    for (const Variable& flow : general::outputs()) {
        if (!flow.is(Variable::main) || own_flow.empty()) continue;
        const Variables::Found found = assembly.variables.find(flow.name);
        if (found.slot) publish({flow, *found.slot});
        if (!found.slot && flow.name == "mass_flow" && assembly.fluid) assembly.keys.table().reject(found.obstacle);
    }
    for (const Result& result : model.results) {
        if (result.variable.is(Variable::main)) publish(result);
    }
    for (const TotalledRate& total : model.gated_totals) model.outputs.push_back(output_of(total));
}

std::optional<Accuracy> uncertainty_limit(const Setting& setting) {
    if (setting.is_percentage()) return Accuracy{.of_reading = setting.positive(Quantity::dimensionless)};
    return Accuracy{.absolute = setting.positive(Quantity::mass_flow)};
}

void add_sensors(Assembly& assembly, UncertaintyBudget& budget, bool requested) {
    const std::vector<Reading>& readings = assembly.model->inputs.readings;
    std::vector<std::string> exact;
    for (std::size_t r = 0; r < readings.size(); ++r) {
        if (readings[r].accuracy) budget.sensors.push_back({{readings[r].name, assembly.model->layout.add()}, r});
        if (!readings[r].accuracy && readings[r].source) exact.push_back(readings[r].name);
    }
    if (requested && !exact.empty()) {
        assembly.keys.table().warn("its uncertainty takes these inputs as exact, for want of `accuracy`: " +
                                   joined(exact));
    }
}

}  // namespace

void assemble_uncertainty(Assembly& assembly) {
    Keys& keys = assembly.keys;
    Model& model = *assembly.model;
    if (keys.has("uncertainty")) {
        assembly.method_shares = {{"method", model.layout.constant(keys["uncertainty"].percentage())}};
    }
    if (!assembly.wants_uncertainty()) return;
    const bool requested = assembly.is_requested("mass_flow_uncertainty") || keys.has("max_uncertainty");
    const Variables::Found flow = assembly.variables.find("mass_flow");
    if (requested && !flow.slot) keys.table().reject("an uncertainty needs the mass flow, and " + flow.obstacle);
    if (requested && assembly.method_shares.empty()) {
        keys.table().reject("its method has no published uncertainty: give one at 95 %, as in uncertainty = \"0.5 %\"");
    }
    const bool flow_is_given = model.inverse && model.inverse->result_is_mirrored && assembly.unknown != "mass_flow";
    if (!requested && (!flow.slot || assembly.method_shares.empty() || flow_is_given)) return;

    UncertaintyBudget& budget = model.uncertainty.emplace();
    for (const auto& [name, slot] : assembly.method_shares)
        budget.methods.push_back({{name, model.layout.add()}, slot});
    add_sensors(assembly, budget, requested);
    budget.total = assembly.variables.add_result(*general::find_output(assembly.type, "mass_flow_uncertainty"));
    if (keys.has("max_uncertainty")) budget.limit = uncertainty_limit(keys["max_uncertainty"]);
}

void choose_outputs(Assembly& assembly) {
    if (assembly.keys.has("outputs")) {
        read_outputs(assembly, assembly.keys["outputs"]);
    } else {
        default_outputs(assembly);
    }
    if (!assembly.explains()) return;
    for (const Variable& output : general::outputs()) assembly.variables.find(output.name);
}

}  // namespace cellflow
