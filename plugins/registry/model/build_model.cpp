#include "plugins/registry/model/build_model.hpp"

#include <algorithm>

#include "plugins/registry/general.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {
namespace {

/// Lists the results that change sign with the flow, and those that a good row cannot be without.
void classify_results(Assembly& assembly) {
    Model& model = *assembly.model;
    const auto add_once = [](std::vector<Slot>& slots, Slot slot) {
        if (std::ranges::find(slots, slot) == slots.end()) slots.push_back(slot);
    };
    for (const auto& [variable, slot] : model.results) {
        if (variable.is(Variable::directional)) add_once(model.direction.directional, slot);
        if ((variable.is(Variable::main) && !variable.is(Variable::may_be_undefined)) ||
            variable.name == assembly.variables.own_flow()) {
            add_once(model.essential, slot);
        }
    }
    if (assembly.keys.has("cutoff") && model.direction.directional.empty()) {
        assembly.keys["cutoff"].reject("this meter gives no flow to cut off");
    }
    if (const Result* flow = model.find_result("mass_flow")) model.mass_flow = flow->slot;
    if (const Result* flow = model.find_result("volume_flow")) model.volume_flow = flow->slot;
}

}  // namespace

Assembly::Assembly(Keys& meter_keys, const MeterType& meter_type, const Surroundings& around)
    : keys(meter_keys),
      type(meter_type),
      surroundings(around),
      fluid(keys.has("fluid") ? around.find_fluid(keys["fluid"]) : nullptr),
      model(std::make_shared<Model>()),
      variables(*model, type, fluid) {
    model->standard = keys.has("standard") ? read_standard(keys["standard"], around.standard) : around.standard;
    model->units = {around.water_column, model->standard.normal_volume(fluid.get()),
                    !around.standard_is_stated && !keys.has("standard")};
    keys.use_units(model->units);
    if (fluid) model->description.emplace_back("fluid", fluid->traits().description);
}

bool Assembly::is_requested(std::string_view output) const {
    const Node* outputs = keys.table().node()->find("outputs");
    if (outputs == nullptr) return false;
    const auto names = [&](const Node& entry) {
        return (outputs->kind == Node::Kind::list ? entry.text : entry.name) == output;
    };
    return std::ranges::any_of(outputs->children, names);
}

bool Assembly::wants_uncertainty() const {
    return explains() || is_requested("mass_flow_uncertainty") || keys.has("max_uncertainty");
}

Setting Assembly::input_entry(std::string_view name) const {
    const Node* inputs = keys.table().node()->find("inputs");
    const Node* entry = inputs != nullptr ? inputs->find(name) : nullptr;
    return entry != nullptr ? keys.table().child(entry, "inputs." + std::string(name)) : keys.table();
}

Keys meter_keys(const Setting& table, const MeterType& type) {
    std::vector<Key> declared = type.keys;
    declared.insert(declared.end(), general::keys().begin(), general::keys().end());
    return {table, std::move(declared)};
}

std::shared_ptr<const Model> build_model(Keys& keys, const MeterType& type, const Surroundings& surroundings) {
    const Diagnostics& diagnostics = keys.table().diagnostics();
    const std::size_t errors_before = diagnostics.error_count();
    Assembly assembly(keys, type, surroundings);
    bind_inputs(assembly);
    build_meter(assembly);
    bind_target(assembly);
    choose_trigger(assembly);
    assemble_calibration(assembly);
    assemble_uncertainty(assembly);
    choose_outputs(assembly);
    classify_results(assembly);
    assemble_totals(assembly);
    const std::vector<std::string> unused = assembly.variables.finish();
    if (assembly.first_step) assembly.model->equations.prepend(std::move(assembly.first_step));
    if (diagnostics.error_count() > errors_before || (keys.has("fluid") && !assembly.fluid)) return nullptr;

    for (const std::string& name : unused) {
        if (name == assembly.unknown) {
            keys["solve"].reject("no result of this meter depends on that input");
        } else if (assembly.model->inputs.readings[assembly.model->trigger].name != name) {
            assembly.input_entry(name).warn("no result depends on this input");
        }
    }
    keys.warn_of_unread();
    return assembly.model;
}

}  // namespace cellflow
