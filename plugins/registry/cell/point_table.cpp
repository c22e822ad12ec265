#include "plugins/registry/cell/point_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/constants.hpp"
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

std::optional<Value> value_in(const Node* node, std::optional<Quantity> quantity) {
    Diagnostics reported_by_the_build;
    return Setting(node, "", reported_by_the_build).written_value(quantity);
}

/// Whether `value` is in the unit of the input's signal, such as mA, and not in that of its value.
bool is_signal_of(const Node& wired, const std::string& value) {
    const auto quantity_of = [&](const char* key) {
        const Node* ends = wired.find("scale") != nullptr ? wired.find("scale")->find(key) : nullptr;
        const auto end =
            ends != nullptr && !ends->children.empty() ? value_in(ends->children.data(), std::nullopt) : std::nullopt;
        return end ? std::optional(end->unit.quantity) : std::nullopt;
    };
    const Node given = Node::of(value);
    return quantity_of("from") && quantity_of("to") && value_in(&given, quantity_of("from")) &&
           !value_in(&given, quantity_of("to"));
}

/// A gauge's accuracy is a share of its own reading, and not of the absolute pressure. So the barometer stays in the
/// entry. A barometer that comes from a stream is taken as one atmosphere, which affects only the uncertainty.
void keep_barometer(const Node& wired, const std::string& value, Node& entry) {
    const Node& ambient = *wired.find("ambient");
    const Node* source = ambient.kind == Node::Kind::table ? ambient.find("from") : &ambient;
    const Node given = Node::of(value);
    const auto constant = value_in(source, Quantity::pressure);
    const auto pressure = value_in(&given, Quantity::pressure);
    if (!pressure) return;
    if (pressure->unit.datum == Datum::gauge) {
        if (constant) entry.set("ambient", ambient);
        return;
    }
    if (wired.find("accuracy") == nullptr && ambient.find("accuracy") == nullptr) return;
    const Node barometer = Node::of(fmt::format("{} Pa", constant ? constant->si() : constants::atmosphere));
    Node kept = unwired(&ambient, {"accuracy"});
    kept.set("from", barometer);
    entry.set("ambient", kept);
    entry.set("zero", barometer);
    if (pressure->unit.datum == Datum::absolute) entry.set("from", Node::of(fmt::format("{} Pa", pressure->si())));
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
    const Node* wired = inputs.find(name);
    Node entry = unwired(wired, {"as", "accuracy"});
    entry.set("from", Node::of(value));
    if (wired != nullptr && is_signal_of(*wired, value)) {
        entry = unwired(wired, {"as", "accuracy", "scale", "zero", "range", "ambient"});
        entry.set("from", Node::of(value));
    } else if (wired != nullptr && wired->find("ambient") != nullptr) {
        keep_barometer(*wired, value, entry);
    }
    inputs.set(name, entry);
}

}  // namespace cellflow
