#include "plugins/registry/cell/test_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "plugins/registry/general.hpp"
#include "plugins/registry/model/assembly.hpp"

namespace cellflow {
namespace {

/// The weights of Regulation (EU) 2017/654, Annex XVII, and of the example in 40 CFR 1065.643(d)(4).
const std::vector<NamedCycle>& named_cycles() {
    static const std::vector<NamedCycle> cycles = {{"C1", {0.15, 0.15, 0.15, 0.10, 0.10, 0.10, 0.10, 0.15}, true},
                                                   {"C2", {0.06, 0.02, 0.05, 0.32, 0.30, 0.10, 0.15}, true},
                                                   {"D2", {0.05, 0.25, 0.30, 0.30, 0.10}},
                                                   {"E2", {0.20, 0.50, 0.15, 0.15}},
                                                   {"E3", {0.20, 0.50, 0.15, 0.15}},
                                                   {"G2", {0.09, 0.20, 0.29, 0.30, 0.07, 0.05}, true},
                                                   {"FTP", {1.0 / 7, 6.0 / 7}, false, true}};
    return cycles;
}

/// What a standard may be given for, besides the test's own `mass_flows`.
const std::vector<std::string> regulated = {"co2", "co", "nox", "thc", "ch4", "nmhc", "n2o", "nh3", "nox_nmhc", "pm"};

Source read_variable(const Setting& setting) {
    const std::optional<Source> variable = source_in(setting.text());
    if (!variable && setting.is_text()) setting.reject(R"(expected "stream.variable")");
    return variable.value_or(Source{});
}

/// Reports a variable that the cell does not total. Returns its quantity.
std::optional<Quantity> quantity_of(const Setting& setting, const Source& variable, const Cell& cell) {
    const auto [name, output] = totalled_as(variable, cell);
    const CellMeter* meter = cell.find(name);
    if (meter == nullptr || !meter->model) return std::nullopt;
    const std::vector<Output>& outputs = meter->model->outputs;
    if (const auto index = find_named(outputs, output)) return outputs[*index].unit.quantity;
    setting.reject(fmt::format("meter '{}' does not publish '{}' (see its `outputs`){}", name, printable(output),
                               suggestion(output, names_of(outputs))));
    return std::nullopt;
}

Source read_variable_of(const Setting& setting, Quantity wanted, const Cell& cell) {
    Source variable = read_variable(setting);
    if (const auto quantity = quantity_of(setting, variable, cell); quantity && *quantity != wanted)
        setting.reject(fmt::format("expected a {}, but this is a {}", name_of(wanted), name_of(*quantity)));
    return variable;
}

EmissionStandard read_emission_standard(const Setting& setting) {
    constexpr std::pair<std::string_view, double> distances[] = {{"/km", 1000}, {"/mi", 1609.344}};
    const std::string text = setting.is_text() ? std::string(trimmed(setting.text())) : "";
    for (const auto& [suffix, metres] : distances) {
        if (!text.ends_with(suffix)) continue;
        Node mass = *setting.node();
        mass.text = text.substr(0, text.size() - suffix.size());
        return {Setting(&mass, setting.path(), setting.diagnostics()).positive(Quantity::mass) / metres, true};
    }
    return {setting.positive(Quantity::specific_consumption)};
}

ReferenceCycle read_reference(const Setting& table) {
    Keys keys(table, reference_keys());
    return {.speed = read_variable(keys["speed"]),
            .torque = read_variable(keys["torque"]),
            .demand = keys.has("demand") ? std::optional(read_variable(keys["demand"])) : std::nullopt,
            .shift = keys.value("shift"),
            .idle_speed = keys.optional_positive("idle_speed"),
            .max_speed = keys.optional_positive("max_speed"),
            .max_torque = keys.optional_positive("max_torque"),
            .max_power = keys.optional_positive("max_power")};
}

ParticulateSampler read_sampler(const Setting& table, const Cell& cell) {
    Keys keys(table, particulate_keys());
    ParticulateSampler sampler{.sample_flow = read_variable(keys["sample_flow"]),
                               .total_flow = read_variable(keys["total_flow"]),
                               .dilution_ratio = keys.positive("dilution_ratio")};
    const auto sample = quantity_of(keys["sample_flow"], sampler.sample_flow, cell);
    const auto total = quantity_of(keys["total_flow"], sampler.total_flow, cell);
    if (sample && total && (*sample != *total || general::flow_of(*sample).empty() || *sample == Quantity::volume_flow))
        table.reject("both flows must be by mole, or both by mass, or both in standard volume");
    if (sampler.dilution_ratio < 1)
        keys["dilution_ratio"].reject("is the diluted flow over the sample in it, so it is 1 or more");
    if (keys.has("filter_density")) {
        sampler.filter_density = keys["filter_density"].plausible(Quantity::density, {100, 20'000}, "920 kg/m3");
        sampler.weight_density = keys["weight_density"].plausible(Quantity::density, {1000, 25'000}, "8000 kg/m3");
        sampler.room_pressure = keys.optional_positive("room_pressure");
        sampler.room_temperature = keys.positive("room_temperature");
    }
    keys.warn_of_unread();
    return sampler;
}

std::string about_text(const Setting& entry) {
    if (entry.is_number()) return fmt::format("{}", entry.number());
    return entry.node()->kind == Node::Kind::date ? entry.node()->text : entry.text();
}

}  // namespace

const std::vector<Key>& test_keys() {
    static const std::vector<Key> declared = {
        {"about", "table of texts", "", "anything that the report is to show, such as `operator` or `engine`"},
        {"date", "date", "", "of the test, if its logs have no dates"},
        {"cycle", one_of(names_of(named_cycles())), "", "gives the intervals their weights, in order"},
        {"distance", "`stream.variable`", "", "the vehicle's speed, which gives g/km"},
        {"mass_flows", "table of `meter.output`", "", "further mass flows to give in g/kWh, each under its own name"},
        {"standards", "table of values", "", "the emission standard of any result, in g/kWh, g/km or g/mi"},
        {"reference", "table", "", "the reference cycle"},
        {"particulates", "table", "", "the sampler of a particulate filter"}};
    return declared;
}

const std::vector<Key>& reference_keys() {
    static const std::vector<Key> declared = {
        {"speed", "`stream.variable`", "", "the reference speed"},
        {"torque", "`stream.variable`", "", "the reference torque"},
        {"demand", "`stream.variable`", "", "the operator's demand, from 0 to 100 %; it allows the omissions"},
        {"shift", Quantity::time, "0 s", "by which the engine's speed and torque lag the reference"},
        {"idle_speed", Quantity::frequency, "", "the warm idle speed"},
        {"max_speed", Quantity::frequency, "", "the maximum test speed"},
        {"max_torque", Quantity::torque, "", "of the engine's map"},
        {"max_power", Quantity::power, "", "of the engine's map; else the engine's `peak_power`"}};
    return declared;
}

const std::vector<Key>& particulate_keys() {
    static const std::vector<Key> declared = {
        {"sample_flow", "`stream.variable`", "",
         "through the filter; a measured flow must be by mole, unless `point_variables` has it"},
        {"total_flow", "`stream.variable`", "", "of the stream from which the sample is drawn"},
        {"dilution_ratio", Quantity::dimensionless, "1", "of a constant second dilution"},
        {"filter_density", Quantity::density, "", "with this, the weighings are corrected for buoyancy"},
        {"weight_density", Quantity::density, "8000 kg/m3", "of the balance's calibration weight"},
        {"room_pressure", Quantity::pressure, "", "at the balance, unless the table of intervals has it"},
        {"room_temperature", Quantity::temperature, "22 degC", "at the balance"}};
    return declared;
}

std::vector<Node> test_variables(const Setting& table, const Cell& cell) {
    std::vector<Node> entries;
    const auto add = [&](const Node* parent, const char* key, const char* unit) {
        const Node* given = parent != nullptr ? parent->find(key) : nullptr;
        const std::optional<Source> variable = given != nullptr ? source_in(given->text) : std::nullopt;
        if (variable && cell.find(variable->stream) == nullptr)
            entries.push_back(
                {.kind = Node::Kind::text, .name = variable->name(), .text = unit, .where = given->where});
    };
    add(table.node(), "distance", "km/h");
    for (const char* key : {"sample_flow", "total_flow"}) add(table.node()->find("particulates"), key, "mol/s");
    const Node* flows = table.node()->find("mass_flows");
    for (std::size_t i = 0; flows != nullptr && i < flows->children.size(); ++i)
        add(flows, flows->children[i].name.c_str(), "g/h");
    return entries;
}

TestSettings read_test(const Setting& table, const Cell& cell) {
    Keys keys(table, test_keys());
    const auto entries = [&](const char* key) { return keys.has(key) ? keys[key].entries() : std::vector<Setting>{}; };
    TestSettings test;
    for (const Setting& entry : entries("about")) test.about.emplace_back(entry.name(), about_text(entry));
    if (keys.has("date")) test.date = read_date(keys["date"]);
    if (keys.has("cycle")) test.cycle = named_cycles()[keys.choice<std::size_t>("cycle")];
    if (keys.has("distance")) test.distance = read_variable_of(keys["distance"], Quantity::velocity, cell);
    std::vector<std::string> results = regulated;
    for (const Setting& entry : entries("mass_flows")) {
        if (std::ranges::count(results, entry.name()) > 0 || entry.name() == "fuel")
            entry.reject("a built-in result has this name");
        results.push_back(entry.name());
        test.mass_flows.emplace_back(entry.name(), read_variable_of(entry, Quantity::mass_flow, cell));
    }
    for (const Setting& entry : entries("standards")) {
        const std::string name = entry.name() == "nox+nmhc" ? "nox_nmhc" : entry.name();
        if (std::ranges::count(results, name) == 0) entry.reject("there is no such result" + suggestion(name, results));
        test.standards[name] = read_emission_standard(entry);
    }
    if (keys.has("reference")) test.reference = read_reference(keys["reference"]);
    if (keys.has("particulates")) test.particulates = read_sampler(keys["particulates"], cell);
    return test;
}

const TestSettings& test_of(const Cell& cell) {
    static const TestSettings defaults;
    return cell.test ? *cell.test : defaults;
}

Source totalled_as(const Source& variable, const Cell& cell) {
    if (cell.find(variable.stream) != nullptr) return variable;
    std::string meter = variable.name();
    std::ranges::replace(meter, '/', '_');
    return {meter, "value"};
}

}  // namespace cellflow
