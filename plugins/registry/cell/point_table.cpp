#include "plugins/registry/cell/point_table.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"
#include "plugins/registry/model/fluid_step.hpp"

namespace cellflow {
namespace {

/// An input's table with nothing left of how its sensor is wired.
Node unwired(const Node* entry, std::initializer_list<std::string_view> kept) {
    Node table;
    for (const std::string_view key : kept) {
        if (const Node* value = entry != nullptr ? entry->find(key) : nullptr) table.set(key, *value);
    }
    return table;
}

}  // namespace

PointTable::PointTable(CellSource& source, Registry registry, const PointQuery& query)
    : table_(source.document.entry("meter").entry(query.meter)) {
    const Registry builtin = registry;
    source.load_plugins(registry);
    if (const Node* type = table_.find("type")) type_ = registry.find(type->text);
    const Node* inputs = table_.find("inputs");
    if (!type_ || (inputs != nullptr && inputs->kind != Node::Kind::table)) return;  // the build says what is wrong
    if (type_->has_free_inputs) keep_units_of_free_inputs(source, builtin);

    if (const auto key = find_named(type_->keys, query.solve); key && !is_input(query.solve)) {
        dimension_ = type_->keys[*key];
        if (!dimension_->takes.quantity) refuse("'{}' is not a single value, so it cannot be solved for", query.solve);
    }
    if (!query.solve.empty()) free_for_solving(query);
    std::vector<std::string> seen;
    for (const auto& [name, value] : query.given) {
        if (std::ranges::find(seen, name) != seen.end()) refuse("'{}' is given twice", printable(name));
        seen.push_back(name);
        if (!is_input(name) && find_named(type_->keys, name)) {
            table_.set(name, Node::of_word(value));
        } else if (dimension_ && !is_input(name) && !target_) {
            target_.emplace(name, value);
        } else {
            bind(name, value);
        }
    }
    if (dimension_ && !target_) refuse("give the output to reach, as in mass_flow=\"10 kg/s\"");
}

bool PointTable::is_input(const std::string& name) const {
    const Node* inputs = table_.find("inputs");
    const bool free = type_->has_free_inputs && inputs != nullptr && inputs->find(name) != nullptr;
    return free || general::find_input(*type_, name) != nullptr;
}

/// A free input may take its quantity from its source, which a given value is about to replace.
void PointTable::keep_units_of_free_inputs(const CellSource& source, const Registry& registry) {
    const Cell cell = build_cell(source, registry, Purpose::explain);
    const Model& model = *cell.meter(table_.name).model;
    for (const Input& input : model.inputs.bound) {
        Node& entry = table_.entry("inputs").entry(input.variable.name);
        const bool is_target = model.inverse && input.slot == model.inverse->target;
        if (is_target || entry.find("as") != nullptr) continue;
        Node table = entry.kind == Node::Kind::table ? entry : Node{};
        if (entry.kind != Node::Kind::table) table.set("from", entry);
        table.set("as", Node::of(std::string(si_unit(input.variable.quantity))));
        table_.entry("inputs").set(input.variable.name, table);
    }
}

/// Unbinds the unknown, and drops what served the table's own direction of solving.
void PointTable::free_for_solving(const PointQuery& query) {
    Node& inputs = table_.entry("inputs");
    if (table_.find("solve") != nullptr && !type_->has_free_inputs) {
        std::erase_if(inputs.children, [&](const Node& entry) { return !is_input(entry.name); });
    }
    if (!dimension_ && type_->has_free_inputs && inputs.find(query.solve) != nullptr) {
        inputs.set(query.solve, unwired(inputs.find(query.solve), {"as"}));
    } else {
        inputs.erase(query.solve);
    }
    for (const char* key : {"solve", "trigger", "cutoff"}) table_.erase(key);
    if (!dimension_) table_.set("solve", Node::of(query.solve));
}

void PointTable::bind(const std::string& name, const std::string& value) {
    if (!looks_like_value(value)) refuse("{}: '{}' does not start with a number", printable(name), printable(value));
    if (type_->has_free_inputs && !is_input(name) && table_.find("solve") == nullptr) {
        const std::vector<std::string> known = names_of(table_.entry("inputs").children);
        refuse("this meter has no input '{}'{}", printable(name), suggestion(name, known));
    }
    Node& inputs = table_.entry("inputs");
    if (std::ranges::find(humidity_inputs, name) != std::end(humidity_inputs)) {
        std::erase_if(inputs.children, [&](const Node& other) {  // a measure of humidity replaces any other
            const bool measure = std::ranges::find(humidity_inputs, other.name) != std::end(humidity_inputs);
            return measure && other.name != name && other.where.file && !type_->has_free_inputs;
        });
    }
    Node entry = unwired(inputs.find(name), {"as", "accuracy"});
    entry.set("from", Node::of(value));
    inputs.set(name, entry);
}

}  // namespace cellflow
