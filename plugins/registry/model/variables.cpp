#include "plugins/registry/model/variables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/fluids/catalogue.hpp"
#include "plugins/registry/general.hpp"

namespace cellflow {
namespace {

double product(double a, double b) { return a * b; }
double quotient(double a, double b) { return a / b; }
double difference(double a, double b) { return a - b; }

/// One column from two others.
template <double (*Formula)(double, double)>
class Derived final : public Meter {
public:
    Derived(Slot a, Slot b, Slot result) : a_(a), b_(b), result_(result) {}

    void compute(Block& rows) const override {
        const auto a = rows[a_];
        const auto b = rows[b_];
        const auto result = rows[result_];
#pragma omp simd
        for (std::size_t i = 0; i < result.size(); ++i) result[i] = Formula(a[i], b[i]);
    }

private:
    Slot a_, b_, result_;
};

template <double (*Formula)(double, double)>
Variables::Found derive(Model& model, const Variables::Found& a, const Variables::Found& b) {
    if (!a.slot || !b.slot) return a.slot ? b : a;
    const Slot result = model.layout.add();
    model.equations.append(std::make_unique<Derived<Formula>>(*a.slot, *b.slot, result));
    return {result};
}

}  // namespace

Variables::Variables(Model& model, const MeterType& type, FluidPointer fluid)
    : model_(model), type_(type), fluid_(std::move(fluid)) {}

void Variables::begin_fluid() {
    if (!fluid_) return;
    fluid_step_ = std::make_unique<FluidStep>(fluid_, [&](std::string_view name) { return input_slot(name); });
}

Phase Variables::phase() const {
    if (fluid_) return fluid_->traits().phase;
    return is_input("isentropic_exponent") ? Phase::gas : Phase::liquid;
}

Slot Variables::add_result(Variable variable, std::optional<Slot> slot) {
    if (const Result* known = model_.find_result(variable.name)) return known->slot;
    return model_.results.emplace_back(Result{std::move(variable), slot ? *slot : model_.layout.add()}).slot;
}

Variables::Found Variables::find(std::string_view name) {
    if (const Result* known = model_.find_result(name)) return {known->slot};
    const bool bound = is_input(name) && general::find_input(type_, name) != nullptr;
    Found found;
    // A bound water fraction passes through the fluid, which judges it.
    if (bound && !(name == "water_fraction" && fluid_step_ && fluid_step_->models(name))) {
        used_.emplace(name);
        found = {inputs_.find(name)->second};
    } else if (name == "viscosity" && is_input("kinematic_viscosity")) {
        // The density is never the meter's own, because this step comes before the meter's.
        found = derive<product>(model_, find("kinematic_viscosity"),
                                is_input("density") ? find("density") : find_property("density"));
    } else if (name.ends_with("_flow") && general::find_output(type_, name) != nullptr) {
        found = find_flow(name);
    } else {
        found = find_property(name);
    }
    const Variable* output = general::find_output(type_, name);
    if (found.slot && output != nullptr && !(bound && output->is(Variable::main))) add_result(*output, found.slot);
    return found;
}

Variables::Found Variables::find_property(std::string_view name) {
    if (name == "is_gas" && phase() != Phase::either) return {model_.layout.constant(phase() == Phase::gas ? 1 : 0)};
    const bool can_be_bound = general::find_input(type_, name) != nullptr;
    if (fluid_step_ && fluid_step_->models(name)) {
        const std::string obstacle = fluid_step_->obstacle(name);
        return obstacle.empty() ? Found{fluid_step_->provide(name, model_.layout)} : Found{{}, obstacle};
    }
    if (name == "density" || name == "viscosity" || name == "isentropic_exponent") {
        return {{}, fmt::format("it needs the input '{}', or a `fluid` that has it", name)};
    }
    if (can_be_bound)
        return {{}, fmt::format("it needs the input '{}' ({})", name, general::find_input(type_, name)->help)};
    const bool of_gas = name == "molar_mass" || name == "compressibility";
    return {{}, of_gas ? "it needs a `fluid` that is a gas" : "it is not computed with these keys and inputs"};
}

void Variables::settle_flow() {
    std::vector<std::string> flows;
    for (const Result& result : model_.results) {
        const std::string_view form = general::flow_of(result.variable.quantity);
        if (form.empty()) continue;
        flows.push_back(result.variable.name);
        if (form == result.variable.name && own_flow_.empty()) own_flow_ = form;
    }
    if (own_flow_.empty() && flows.size() == 1) own_flow_ = flows[0];
    if (!own_flow_.empty()) flow_form_ = general::flow_of(model_.find_result(own_flow_)->variable.quantity);
}

Variables::Found Variables::find_flow(std::string_view name) {
    if (own_flow_.empty()) return {{}, "it needs one result that is the flow: name that one mass_flow or volume_flow"};
    if (name == flow_form_) return {model_.find_result(own_flow_)->slot};
    const auto constant = [&](double value) { return Found{model_.layout.constant(value)}; };
    const auto molar_volume = [&] { return constant(model_.standard.molar_volume(fluid_.get())); };
    // The property is sought first, so that nothing is added for a form that cannot be had.
    const auto with = [&](const Found& factor, std::string_view flow) { return factor.slot ? find(flow) : factor; };

    if (name == "mass_flow") {
        const bool by_volume = flow_form_ == "volume_flow";
        const Found factor = find(by_volume ? "density" : "molar_mass");
        return derive<product>(model_, with(factor, by_volume ? "volume_flow" : "molar_flow"), factor);
    }
    if (name == "molar_flow" && flow_form_ == "standard_volume_flow") {
        return derive<quotient>(model_, find("standard_volume_flow"), molar_volume());
    }
    if (name == "volume_flow" || name == "molar_flow") {
        const Found divisor = find(name == "volume_flow" ? "density" : "molar_mass");
        return derive<quotient>(model_, with(divisor, "mass_flow"), divisor);
    }
    if (name == "standard_volume_flow") {
        if (fluid_ && (phase() != Phase::gas || fluid_->traits().is_water)) return {{}, "its fluid is not a gas"};
        return derive<product>(model_, find("molar_flow"), molar_volume());
    }
    if (name == "dry_mass_flow" && fluid_ && fluid_->traits().is_air) {
        const Found water_per_mole = derive<product>(model_, find("water_fraction"), constant(molar_mass_of_water));
        const Found water = derive<product>(model_, find("molar_flow"), water_per_mole);
        return derive<difference>(model_, find("mass_flow"), water);
    }
    return {{}, name == "dry_mass_flow" ? "it needs fluid = \"air\"" : "it is not computed with these keys and inputs"};
}

std::vector<std::string> Variables::finish() {
    if (fluid_step_) {
        for (std::string& name : fluid_step_->inputs_used()) used_.insert(std::move(name));
        model_.equations.prepend(std::move(fluid_step_));
    }
    std::vector<std::string> unused;
    for (const auto& [name, slot] : inputs_) {
        if (!used_.contains(name) && !type_.has_free_inputs) unused.push_back(name);
    }
    return unused;
}

}  // namespace cellflow
