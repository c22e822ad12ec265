#include "plugins/registry/cell/link_sections.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "conversions/text.hpp"
#include "plugins/registry/cell/pipeline.hpp"
#include "plugins/registry/cell/sections.hpp"
#include "plugins/registry/model/bindings.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_links = 200;
constexpr std::size_t most_link_variables = 2000;

std::vector<Key> both(std::vector<Key> general, const std::vector<Key>& own) {
    general.insert(general.end(), own.begin(), own.end());
    return general;
}

std::chrono::nanoseconds read_duration(const Setting& setting, std::chrono::milliseconds least) {
    const std::size_t errors_before = setting.diagnostics().error_count();
    const std::chrono::nanoseconds duration(setting.nanoseconds());
    if (setting.diagnostics().error_count() == errors_before && (duration < least || duration > 24h))
        setting.reject(fmt::format("must lie between {} ms and 24 h", least.count()));
    return duration;
}

/// Returns the name of the table's type, or nothing once an error has been reported.
std::optional<std::string> type_name_of(const Setting& table, const std::vector<std::string>& names) {
    if (const std::string fault = name_fault(table.name()); !fault.empty()) table.reject(fault);
    const Setting type = table.child(table.node()->find("type"), "type");
    if (type.node() == nullptr) table.reject("needs the key 'type', one of: " + joined(names));
    return type.choice(names) ? std::optional(type.text()) : std::nullopt;
}

void read_link(Keys& keys, const LinkType& type, const Cell& cell, Link& link) {
    if (cell.sources.size() + cell.sinks.size() >= most_links)
        refuse("a cell may have at most {} sources and sinks", most_links);
    keys["type"];
    link.name = keys.table().name();
    link.definition = toml_value(*keys.table().node());
    try {
        const std::string text = keys["endpoint"].text();
        if (keys["endpoint"].is_text()) link.endpoint = parse_endpoint(text, type.schemes, cell.folder);
    } catch (const InputError& error) {
        keys["endpoint"].reject(error.what());
    }
}

std::vector<Keys> variable_tables(Keys& keys, const std::vector<Key>& declared) {
    std::vector<Keys> tables;
    const std::vector<Setting> entries = keys["variables"].entries();
    if (keys["variables"].is_table() && (entries.empty() || entries.size() > most_link_variables))
        keys["variables"].reject(fmt::format("expected from 1 to {} variables", most_link_variables));
    for (const Setting& entry : entries) {
        if (entry.name().empty() || entry.name().size() > 200 || printable(entry.name()) != entry.name())
            entry.reject("a variable's name is up to 200 printable characters");
        if (!entry.is_table()) entry.reject("expected a table with the keys " + joined(names_of(declared)));
        if (entry.is_table()) tables.emplace_back(entry, declared);
    }
    return tables;
}

/// The unit's text, once it is known to be a unit. Its meaning, such as a standard state, is left to its reader.
std::string read_unit_text(Keys& variable) {
    if (!variable.has("unit")) return "";
    std::string text = variable["unit"].text();
    try {
        if (variable["unit"].is_text()) parse_unit(text, std::nullopt);
    } catch (const InputError& error) {
        variable["unit"].reject(error.what());
    }
    return text;
}

void read_timing(Keys& keys, SourceLink& source) {
    const bool is_streaming = source.driver->is_streaming();
    if (!is_streaming) {
        source.period = read_duration(keys["period"], 1ms);
        source.pause = read_duration(keys["pause"], 0ms);
        source.connect_pause = read_duration(keys["connect_pause"], 0ms);
    }
    source.timeout = !is_streaming ? 1s : source.type->opens_own_connection ? 0s : 5s;
    if (keys.has("timeout")) source.timeout = read_duration(keys["timeout"], 1ms);
}

/// Puts the source in the process of an earlier source on the same line, if there is one.
void share_line(Keys& keys, const Cell& cell, SourceLink& source) {
    source.process = std::string(source_process_prefix) + source.name;
    if (source.type->opens_own_connection || source.endpoint.scheme.empty()) return;
    for (const auto& other : cell.sources) {
        if (other->type->opens_own_connection || other->endpoint.place() != source.endpoint.place()) continue;
        const auto reject = [&](std::string_view why) {
            keys["endpoint"].reject(fmt::format("source '{}' is on the same line, but {}", other->name, why));
        };
        if (other->type != source.type || other->endpoint.scheme != source.endpoint.scheme)
            return reject("has another protocol");
        if (other->endpoint.serial != source.endpoint.serial) return reject("has other serial settings");
        if (other->driver->is_streaming() || source.driver->is_streaming())
            return reject("an instrument that streams needs a line of its own");
        source.process = other->process;
        return;
    }
}

/// The unit in which `from` is published, if the cell file says it. Throws InputError if it is not published.
std::optional<std::string> published_unit(const Cell& cell, const Source& from) {
    if (const SourceLink::Variable* variable = source_variable(cell, from)) return variable->unit;
    const CellMeter* meter = cell.find(from.stream);
    if (meter == nullptr || !meter->model) return std::nullopt;
    if (const Output* output = published_output(cell, from)) return output->unit_text;
    refuse("meter '{}' does not publish '{}' (see its `outputs`){}", meter->name, printable(from.variable),
           suggestion(from.variable, names_of(meter->model->outputs)));
}

void warn_of_unknown_stream(const Setting& place, const std::string& stream, const Cell& cell) {
    std::vector<std::string> known = names_of(cell.meters);
    for (const auto& source : cell.sources) known.push_back(source->name);
    for (const auto& [name, variables] : cell.measured()) known.push_back(name);
    for (const auto& [name, settings] : cell.streams) known.push_back(name);
    if (const std::string fault = name_fault(stream); !fault.empty()) return place.reject(fault);
    if (std::ranges::count(known, stream) == 0)
        place.warn(fmt::format("nothing else in this cell has a stream '{}'{}", stream, suggestion(stream, known)));
}

SinkLink::Variable read_sink_variable(Keys& keys, const Cell& cell) {
    const std::optional<Source> from = source_in(keys["from"].text());
    SinkLink::Variable variable{keys.table().name(), from.value_or(Source{}), read_unit_text(keys)};
    if (!from && keys["from"].is_text()) keys["from"].reject(R"(expected "STREAM.VARIABLE")");
    if (!from) return variable;
    warn_of_unknown_stream(keys["from"], from->stream, cell);
    try {
        const std::optional<std::string> unit = published_unit(cell, *from);
        if (unit && !variable.unit.empty() && find_unit(variable.unit))
            sink_conversion(cell, *from, *unit, variable.unit);
    } catch (const InputError& error) {
        keys["from"].reject(error.what());
    }
    return variable;
}

void warn_of_unread(const Keys& keys, const std::vector<Keys>& variables) {
    keys.warn_of_unread();
    for (const Keys& variable : variables) variable.warn_of_unread();
}

}  // namespace

const std::vector<Key>& source_keys() {
    static const std::vector<Key> declared = {
        {"type", "text", "", "the protocol"},
        {"endpoint", "text", "", "where the instrument is"},
        {"variables", "table of tables", "", "what to read; each is a variable of the source's stream"},
        {"period", Quantity::time, "1 s", "from one poll to the next"},
        {"timeout", Quantity::time, "", "for a whole reply, by default 1 s; for a streamed line, by default 5 s"},
        {"pause", Quantity::time, "0 s", "the least time from a reply to the next request on this line"},
        {"connect_pause", Quantity::time, "0 s", "the time from connecting to the first request"},
    };
    return declared;
}

std::vector<Key> sink_keys(const SinkType& type) {
    const std::vector<Key> general = {{"type", "text", "", "the protocol"},
                                      {"endpoint", "text", "", "where to listen, or where the broker is"}};
    if (!type.variable_keys.empty()) return both(general, {{"variables", "table of tables", "", "the values to give"}});
    return both(general, {{"streams", "list of text", "", "the meters and measured streams to send; else every meter"},
                          {"period", Quantity::time, "1 s", "from one message of a stream to the next"}});
}

const std::vector<Key>& source_variable_keys() {
    static const std::vector<Key> declared = {
        {"unit", "unit", "", "the unit that the instrument is set to; none for a pure number"}};
    return declared;
}

const std::vector<Key>& sink_variable_keys() {
    static const std::vector<Key> declared = {
        {"from", "`STREAM.VARIABLE`", "", "a meter's output, or a measured variable"},
        {"unit", "unit", "", "the unit to give it in; else the unit that it is published in"}};
    return declared;
}

void read_source(const Setting& table, const Registry& registry, Cell& cell) {
    const std::optional<std::string> type = type_name_of(table, registry.source_names());
    if (!type) return;
    SourceLink source;
    source.type = registry.find_source(*type);
    Keys keys(table, both(source_keys(), source.type->keys));
    read_link(keys, *source.type, cell, source);
    std::vector<Keys> variables = variable_tables(keys, both(source_variable_keys(), source.type->variable_keys));
    for (Keys& variable : variables) source.variables.push_back({variable.table().name(), read_unit_text(variable)});
    LinkSetup setup{keys, variables, source.endpoint, cell.folder};
    source.driver = source.type->build(setup);
    read_timing(keys, source);
    share_line(keys, cell, source);
    warn_of_unread(keys, variables);
    cell.sources.push_back(std::make_shared<const SourceLink>(std::move(source)));
}

void read_sink(const Setting& table, const Registry& registry, Cell& cell) {
    const std::optional<std::string> type = type_name_of(table, registry.sink_names());
    if (!type) return;
    SinkLink sink;
    sink.type = registry.find_sink(*type);
    sink.process = std::string(sink_process_prefix) + table.name();
    Keys keys(table, both(sink_keys(*sink.type), sink.type->keys));
    read_link(keys, *sink.type, cell, sink);
    std::vector<Keys> variables;
    if (!sink.type->variable_keys.empty()) {
        variables = variable_tables(keys, both(sink_variable_keys(), sink.type->variable_keys));
        for (Keys& variable : variables) sink.variables.push_back(read_sink_variable(variable, cell));
    } else {
        sink.period = read_duration(keys["period"], 10ms);
        sink.streams = keys.has("streams") ? keys["streams"].texts() : names_of(cell.meters);
        for (const std::string& stream : keys.has("streams") ? sink.streams : std::vector<std::string>{})
            warn_of_unknown_stream(keys["streams"], stream, cell);
        sink.definition += joined(sink.streams);
    }
    LinkSetup setup{keys, variables, sink.endpoint, cell.folder};
    sink.driver = sink.type->build(setup);
    warn_of_unread(keys, variables);
    cell.sinks.push_back(std::make_shared<const SinkLink>(std::move(sink)));
}

const SourceLink::Variable* source_variable(const Cell& cell, const Source& from) {
    const SourceLink* source = cell.find_source(from.stream);
    if (source == nullptr) return nullptr;
    if (const auto index = find_named(source->variables, from.variable)) return &source->variables[*index];
    refuse("source '{}' has no variable '{}'{}", source->name, printable(from.variable),
           suggestion(from.variable, names_of(source->variables)));
}

std::pair<Unit, Unit> sink_conversion(const Cell& cell, const Source& from, std::string_view published,
                                      std::string_view wanted) {
    if (const Output* output = published_output(cell, from)) {
        const UnitContext& units = cell.find(from.stream)->model->units;
        const Unit unit =
            published == output->unit_text ? output->unit : parse_unit(published, output->unit.quantity, units);
        if (wanted != published) convert("1 " + std::string(published), wanted, units);
        return {unit, parse_unit(wanted, unit.quantity, units)};
    }
    const Unit unit = convert("1 " + std::string(published), wanted, cell.units).unit;
    return {parse_unit(published, unit.quantity, cell.units), unit};
}

}  // namespace cellflow
