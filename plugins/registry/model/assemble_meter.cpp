#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {
namespace {

/// An Assembly as a meter type sees it.
class MeterSetup final : public Setup {
public:
    explicit MeterSetup(Assembly& assembly) : assembly_(assembly), model_(*assembly.model) {}

    Keys& keys() override { return assembly_.keys; }

    Slot signal(std::string_view name) override {
        assembly_.signal = name;
        Slot slot = input(name);
        if (name == assembly_.unknown) {
            model_.inverse->unknown_is_signal = model_.inverse->search.take_lowest = true;
            model_.solved.traits |= Variable::directional;
        } else {
            model_.direction.signed_signal = slot;
            model_.direction.magnitude = slot = scratch();
        }
        if (const Variable* flow = general::find_output(assembly_.type, name))
            assembly_.variables.add_result(*flow, slot);
        return slot;
    }

    Slot input(std::string_view name) override {
        const Variables::Found found = assembly_.variables.find(name);
        const bool misspelt = std::ranges::any_of(assembly_.unclaimed, [&](const Setting& entry) {
            return nearest(entry.name(), {std::string(name)}).has_value();
        });
        const bool fluid_unknown = keys().has("fluid") && !assembly_.fluid;
        if (!found.slot && !misspelt && !fluid_unknown) keys().table().reject(found.obstacle);
        return found.slot ? *found.slot : scratch();
    }

    std::optional<Slot> optional_input(std::string_view name) override { return assembly_.variables.find(name).slot; }
    bool is_bound(std::string_view name) const override {
        return assembly_.variables.is_input(name) ||
               (name == "viscosity" && assembly_.variables.is_input("kinematic_viscosity"));
    }

    std::vector<FreeInput> free_inputs(const std::vector<std::string>& outputs) override {
        std::optional<FreeInput> unknown;
        std::erase_if(assembly_.unclaimed, [&](const Setting& entry) {
            if (entry.name() == assembly_.unknown) {
                unknown = free_unknown(entry);
                return true;
            }
            if (keys().has("solve") && std::ranges::find(outputs, entry.name()) != outputs.end()) return false;
            // Only the type's first input has the quantity that the type assumes.
            const auto declared = find_named(assembly_.type.inputs, entry.name());
            assembly_.binding_reader().read_free(
                entry, declared > 0U ? assembly_.type.inputs[*declared].quantity : free_quantity_);
            return true;
        });
        if (!unknown && keys().has("solve")) {
            keys()["solve"].reject("give that input's unit under `inputs`, as in { as = \"V\" }");
        }
        std::vector<FreeInput> found;
        found.reserve(model_.inputs.bound.size() + 1);
        for (const Input& each : model_.inputs.bound) found.push_back({each.variable.name, each.slot, each.as});
        if (unknown) found.push_back(*unknown);
        return found;
    }

    std::optional<FluidTraits> fluid() const override {
        return assembly_.fluid ? std::optional(assembly_.fluid->traits()) : std::nullopt;
    }

    Phase phase() const override { return assembly_.variables.phase(); }

    Slot output(std::string_view name) override { return output(declared_output(name)); }
    Slot output(Variable variable) override { return assembly_.variables.add_result(std::move(variable)); }

    void constant_output(std::string_view name, double value) override {
        assembly_.variables.add_result(declared_output(name), model_.layout.constant(value));
    }

    bool wants(std::string_view output) const override {
        const auto is_target = [&](const Setting& entry) { return entry.name() == output; };
        return assembly_.explains() || assembly_.is_requested(output) || declared_output(output).is(Variable::main) ||
               std::ranges::any_of(assembly_.unclaimed, is_target);
    }

    void publish(std::string_view name) override {
        input(name);
        for (Result& result : model_.results) {
            if (result.variable.name == name) result.variable.traits |= Variable::main;
        }
    }

    Slot scratch() override { return model_.layout.add(); }

    void limit(Slot slot, Limit limit) override { model_.equations.add_limit(slot, std::move(limit)); }

    void limit_geometry(std::string_view key, double value, Limit limit) override {
        const std::string passed = breach(limit, value);
        if (!passed.empty()) doubt(key, limit.reason, passed + ", the method's limit");
    }

    void doubt(std::string_view key, Flags reason, const std::string& why) override {
        (keys().has(key) ? keys()[key] : keys().table()).warn(why + "; rows will be uncertain");
        model_.equations.add_doubt(reason, why);
        if (has(reason, flag::limit)) model_.limits_of_every_row.emplace_back(key);
    }

    void describe(std::string label, std::string text) override {
        model_.description.emplace_back(std::move(label), std::move(text));
    }

    void method_uncertainty(std::string label, double relative) override {
        assembly_.method_shares.emplace_back(std::move(label), model_.layout.constant(relative));
    }

    std::optional<Slot> method_uncertainty(std::string label) override {
        if (!assembly_.wants_uncertainty() || keys().has("uncertainty")) return std::nullopt;
        return assembly_.method_shares.emplace_back(std::move(label), scratch()).second;
    }

    void assume_free_quantity(Quantity quantity) override { free_quantity_ = quantity; }
    void gives_step_means() override { model_.gives_step_means = true; }

    void gated_total(std::string_view name, Slot rate, Slot gate) override {
        const Quantity quantity = declared_output(name).quantity;
        model_.gated_totals.push_back({std::string(name), quantity, std::string(si_unit(quantity)), rate, gate});
    }

    void needs_only(Slot result, const std::vector<std::string>& inputs) override {
        std::vector<std::size_t>& needed = model_.dependencies.emplace_back(Model::Dependency{result}).readings;
        for (std::size_t r = 0; r < model_.inputs.readings.size(); ++r) {
            const std::string& name = model_.inputs.readings[r].name;  // such as "pressure.ambient"
            if (std::ranges::count(inputs, name.substr(0, name.find('.'))) > 0) needed.push_back(r);
        }
    }

    void smooths(Slot shown, Slot unsmoothed, bool has_window) override {
        model_.smoothing = {shown, unsmoothed, has_window};
    }

    std::optional<MassOrMoles> mass_or_moles(std::string_view name) override {
        const std::optional<Slot> slot = optional_input(name);
        const Input* bound = model_.inputs.find(name);
        if (!slot) return std::nullopt;
        if (bound == nullptr) return MassOrMoles{*slot};
        const Quantity quantity = bound->variable.quantity;
        const double moles = quantity == Quantity::molar_flow ? 1 : 1 / model_.standard.molar_volume(nullptr);
        return MassOrMoles{*slot, bound->reading,
                           quantity == Quantity::mass_flow ? std::nullopt : std::optional(moles)};
    }

    void mean_from_totals(Slot result, Slot dividend, Slot divisor) override {
        model_.ratios.push_back({result, dividend, divisor});
    }

private:
    const Variable& declared_output(std::string_view name) const {
        const Variable* declared = general::find_output(assembly_.type, name);
        if (declared == nullptr) fail("the type {} does not declare its output '{}'", assembly_.type.name, name);
        return *declared;
    }

    /// A free input that is solved for has no source, only a unit.
    FreeInput free_unknown(const Setting& entry) {
        Keys options(entry, {{"as", "unit", "", "the unit of the input that is solved for"}});
        const Variable* declared = general::find_input(assembly_.type, entry.name());
        const auto quantity = declared != nullptr ? std::optional(declared->quantity) : std::nullopt;
        const Unit unit = options["as"].unit(quantity).value_or(Unit{});
        if (declared == nullptr) bind_unknown(assembly_, {entry.name(), unit.quantity});
        return {entry.name(), model_.inverse->unknown, unit};
    }

    Assembly& assembly_;
    Model& model_;
    Quantity free_quantity_ = Quantity::dimensionless;
};

}  // namespace

void build_meter(Assembly& assembly) {
    MeterSetup setup(assembly);
    std::unique_ptr<Meter> meter = assembly.type.build(setup);
    Model& model = *assembly.model;
    if (meter) model.equations.append(std::move(meter));
    assembly.variables.settle_flow();
    if (!model.inverse) return;
    model.solved.traits |= Variable::main;
    std::erase_if(model.results, [&](const Result& result) { return result.variable.name == assembly.unknown; });
    model.results.insert(model.results.begin(), {model.solved, model.inverse->unknown});
}

}  // namespace cellflow
