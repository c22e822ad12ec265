#include <fmt/format.h>

#include <algorithm>
#include <list>

#include "conversions/error.hpp"
#include "conversions/fluids/catalogue.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/cell/limit_section.hpp"
#include "plugins/registry/cell/link_sections.hpp"
#include "plugins/registry/cell/pipeline.hpp"
#include "plugins/registry/cell/point_variables.hpp"
#include "plugins/registry/cell/sections.hpp"
#include "plugins/registry/cell/shared_fluid.hpp"
#include "plugins/registry/cell/test_section.hpp"

namespace cellflow {
namespace {

constexpr std::size_t most_meters = 2000;

class CellBuilder {
public:
    explicit CellBuilder(const CellSource& source)
        : source_(source),
          sections_(Setting(&source.document, "", diagnostics_), {{"cell", "table", "", ""},
                                                                  {"bus", "table", "", ""},
                                                                  {"meter", "table", "", ""},
                                                                  {"limit", "table", "", ""},
                                                                  {"source", "table", "", ""},
                                                                  {"sink", "table", "", ""},
                                                                  {"fluid", "table", "", ""},
                                                                  {"stream", "table", "", ""},
                                                                  {"test", "table", "", ""}}),
          header_(sections_["cell"], cell_keys()) {
        if (header_.has("format") && header_["format"].count() > cell_format) {
            const std::string message = fmt::format("this release reads cell files up to format {}", cell_format);
            refuse("{}", located(header_["format"].where(), message));
        }
        cell_.name = header_["name"].text();
        if (header_["name"].is_text() && (cell_.name.empty() || printable(cell_.name) != cell_.name)) {
            header_["name"].reject("expected some printable text");
        }
        cell_.folder = source.folder;
        if (header_.has("state_folder")) cell_.state_folder = source.folder / header_["state_folder"].text();
        if (sections_.has("bus")) cell_.bus = read_bus(sections_["bus"], source.folder);
    }

    void read_meters(Registry& registry, Purpose purpose) {
        read_conventions();
        for (const Setting& library : header_.has("plugins") ? header_["plugins"].items() : std::vector<Setting>{}) {
            load_plugin(library, registry);
        }
        for (const Setting& table : tables("fluid")) {
            // A cell file of release 0.1 may define a fluid of its own with the name saturated_steam.
            if (builtin_fluid(table.name()) && table.name() != "saturated_steam")
                table.reject("a built-in fluid has this name");
            fluids_[table.name()] = read_fluid(table);
        }
        for (const Setting& table : tables("stream")) cell_.streams[table.name()] = read_stream(table);

        std::vector<Setting> meters = tables("meter");
        for (const Setting& table : meters) cell_.meters.push_back({.name = table.name()});
        for (const Setting& table : tables("limit")) add_limit(table, meters);
        add_point_variables(meters);
        for (const Setting& table : tables("source")) {
            if (cell_.find(table.name()) != nullptr) table.reject("a meter has this name, and publishes that stream");
            read_source(table, registry, cell_);
        }
        if (meters.empty() && cell_.sources.empty() && diagnostics_.error_count() == 0)
            sections_.table().reject("there is no [meter.NAME]");
        if (meters.size() > most_meters) refuse("a cell may have at most {} meters", most_meters);
        for (const std::size_t index : feeding_order(meters)) read_meter(meters[index], index, registry, purpose);
        for (const Setting& table : tables("sink")) read_sink(table, registry, cell_);
        if (sections_.has("test"))
            cell_.test = std::make_shared<const TestSettings>(read_test(sections_["test"], cell_));
        if (diagnostics_.error_count() == 0 && purpose == Purpose::run) check_streams();
    }

    Cell finish() {
        diagnostics_.throw_errors();
        cell_.text = toml_document(source_.document);
        cell_.warnings = diagnostics_.warnings();
        cell_.warned_of_water_column = diagnostics_.assumed_water_column();
        return std::move(cell_);
    }

private:
    std::vector<Setting> tables(std::string_view section) {
        std::vector<Setting> found = sections_.has(section) ? sections_[section].entries() : std::vector<Setting>{};
        std::erase_if(found, [&](const Setting& table) {
            if (!table.is_table()) table.reject(fmt::format("expected a table with a name, as in [{}.NAME]", section));
            return !table.is_table();
        });
        return found;
    }

    void read_conventions() {
        if (header_.has("water_column") && header_["water_column"].choice({"4C", "60F", "68F"})) {
            cell_.units.water_column = header_["water_column"].text();
        }
        header_.use_units(cell_.units);
        if (header_.has("tolerance")) tolerance_ = read_tolerance(header_["tolerance"]);
        if (header_.has("standard")) cell_.standard = read_standard(header_["standard"], {});
        cell_.units.normal_volume = cell_.standard.normal_volume(nullptr);
        sections_.use_units(cell_.units);
    }

    void load_plugin(const Setting& library, Registry& registry) {
        try {
            if (const std::string file = library.text(); library.is_text()) registry.load_plugin(source_.folder / file);
        } catch (const InputError& error) {
            library.reject(error.what());
        }
    }

    FluidPointer find_fluid(const Setting& name) {
        std::vector<std::string> known = builtin_fluid_names();
        for (const auto& [defined, fluid] : fluids_) known.push_back(defined);
        if (!name.choice(known)) return nullptr;
        const FluidPointer fluid = fluids_.contains(name.text()) ? fluids_.at(name.text()) : builtin_fluid(name.text());
        if (!fluid) return nullptr;
        const auto& shared =
            shared_fluids_.try_emplace(name.text(), std::make_shared<SharedFluid>(fluid)).first->second;
        shared->add_user();
        return shared;
    }

    void add_limit(const Setting& table, std::vector<Setting>& meters) {
        if (cell_.find(table.name()) != nullptr)
            return table.reject("a meter has this name, and publishes that stream");
        std::optional<LimitTable> limit = read_limit(table);
        if (!limit) return;
        cell_.meters.push_back({.name = table.name(), .type = limit_type(), .limit = limit->settings});
        meters.emplace_back(&made_tables_.emplace_back(std::move(limit->meter)), table.path(), diagnostics_,
                            table.units());
    }

    void add_point_variables(std::vector<Setting>& meters) {
        std::vector<Setting> entries =
            header_.has("point_variables") ? header_["point_variables"].entries() : std::vector<Setting>{};
        for (Node& entry : sections_.has("test") ? test_variables(sections_["test"], cell_) : std::vector<Node>{})
            entries.emplace_back(&made_tables_.emplace_back(std::move(entry)), "test", diagnostics_, cell_.units);
        for (const Setting& entry : entries) {
            std::optional<Node> table = point_variable_meter(entry);
            if (!table || cell_.find(table->name) != nullptr) continue;
            cell_.meters.push_back({.name = table->name, .type = point_variable_type()});
            meters.emplace_back(&made_tables_.emplace_back(std::move(*table)), entry.path(), diagnostics_,
                                entry.units());
        }
    }

    void read_meter(const Setting& table, std::size_t index, const Registry& registry, Purpose purpose) {
        CellMeter& meter = cell_.meters[index];
        if (const std::string fault = name_fault(meter.name); !fault.empty() && meter.type != point_variable_type())
            table.reject(fault);
        const Setting type = table.child(table.node()->find("type"), "type");
        if (type.node() == nullptr) table.reject("needs the key 'type', one of: " + joined(registry.names()));
        if (!meter.type && !type.choice(registry.names())) return;
        if (!meter.type) meter.type = registry.find(type.text());

        Keys keys = meter_keys(table, *meter.type);
        meter.task = keys["type"].text();
        if (keys.has("task")) meter.task = keys["task"].text();
        check_task(keys, meter.task);
        meter.critical = keys["critical"].boolean();
        const Surroundings surroundings{.standard = cell_.standard,
                                        .water_column = cell_.units.water_column,
                                        .find_fluid = [&](const Setting& name) { return find_fluid(name); },
                                        .published =
                                            [&](const Source& source) {
                                                const Output* output = published_output(cell_, source);
                                                return output != nullptr ? output->unit : source_unit(source);
                                            },
                                        .purpose = purpose,
                                        .standard_is_stated = header_.has("standard"),
                                        .feeder_of =
                                            [&](const Source& source) {
                                                const CellMeter* feeder = cell_.find(source.stream);
                                                return feeder != nullptr ? feeder->model.get() : nullptr;
                                            },
                                        .tolerance = tolerance_};
        meter.model = build_model(keys, *meter.type, surroundings);
        if (!meter.model) return;
        meter.definition = definition_of(*table.node(), *meter.model) + fmt::format(" {}", tolerance_);
        meter.calibration = calibration_of(*table.node(), *meter.model);
        connect(meter, cell_, diagnostics_);
    }

    std::optional<Unit> source_unit(const Source& from) const {
        const SourceLink* source = cell_.find_source(from.stream);
        const auto index = source != nullptr ? find_named(source->variables, from.variable) : std::nullopt;
        return index ? find_unit(source->variables[*index].unit, cell_.units) : std::nullopt;
    }

    static void check_task(Keys& keys, const std::string& task) {
        if (!keys.has("task") || !keys["task"].is_text()) return;
        if (const std::string fault = name_fault(task); !fault.empty()) keys["task"].reject(fault);
        if (task == "hub" || task == "web" || task == "supervisor" || task.starts_with("recorder")) {
            keys["task"].reject("one of cellflow's own processes has this name");
        }
    }

    std::string definition_of(Node table, const Model& model) const {
        for (const char* key : {"critical", "serial", "date", "due"}) table.erase(key);
        const Node* fluids = source_.document.find("fluid");
        const Node* fluid =
            fluids != nullptr && table.find("fluid") ? fluids->find(table.find("fluid")->text) : nullptr;
        return fmt::format("{}\n{}\n{} {} {} {}", toml_value(table), fluid != nullptr ? toml_value(*fluid) : "",
                           model.standard.pressure, model.standard.temperature, model.standard.real,
                           model.units.water_column);
    }

    /// A hash of all that gives the meter's rows their values: its own keys, and those of whatever feeds it.
    std::size_t calibration_of(Node table, const Model& model) const {
        for (const char* key : {"outputs", "task", "tolerance", "max_gap", "max_fill"}) table.erase(key);
        std::string text = definition_of(std::move(table), model);
        for (const Reading& reading : model.inputs.readings) {
            if (!reading.source) continue;
            const CellMeter* feeder = cell_.find(reading.source->stream);
            text += feeder != nullptr ? fmt::format("\n{}", feeder->calibration) : definition_of(*reading.source);
        }
        return std::hash<std::string>()(text);
    }

    /// The keys of a `[source.NAME]` that give this variable its values.
    std::string definition_of(const Source& variable) const {
        const Node* sources = source_.document.find("source");
        const Node* source = sources != nullptr ? sources->find(variable.stream) : nullptr;
        const Node* variables = source != nullptr ? source->find("variables") : nullptr;
        const Node* own = variables != nullptr ? variables->find(variable.variable) : nullptr;
        if (own == nullptr) return "";
        Node table = *source;
        for (const char* key : {"variables", "period", "timeout", "pause", "connect_pause"}) table.erase(key);
        return toml_value(table) + toml_value(*own);
    }

    void check_streams() {
        const auto measured = cell_.measured();
        for (const Setting& table : tables("stream")) {
            if (cell_.find(table.name()) != nullptr) table.reject("a meter publishes the stream of this name");
            if (!measured.contains(table.name()) && cell_.sinks.empty() && !test_of(cell_).reference)
                table.warn("no meter reads this stream");
        }
    }

    const CellSource& source_;
    Diagnostics diagnostics_;
    Keys sections_;
    Keys header_;
    Cell cell_;
    double tolerance_ = noticeable_error;
    std::map<std::string, FluidPointer> fluids_;
    std::map<std::string, std::shared_ptr<SharedFluid>> shared_fluids_;
    std::list<Node> made_tables_;
};

}  // namespace

std::string name_fault(std::string_view name) {
    constexpr std::size_t longest = 64;
    const auto allowed = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-' ||
               static_cast<unsigned char>(c) >= 0x80;
    };
    const bool sound = !name.empty() && name.size() <= longest && name[0] != '_' && name[0] != '-' &&
                       std::ranges::all_of(name, allowed) && printable(name) == name;
    return sound ? "" : "a name is up to 64 letters, digits, '_' and '-', and starts with a letter or digit";
}

const std::vector<Key>& cell_keys() {
    static const std::vector<Key> declared = {
        {"name", "text", "", "cells with different names never meet; else the file's stem"},
        {"format", "whole number", "1", "the version of this format"},
        {"include", "list of paths", "",
         "files with further named tables, such as meters and sources, relative to this one; `*` matches"},
        {"plugins", "list of paths", "", "shared libraries with more types of meter, source or sink"},
        {"state_folder", "path", "", "where totals are saved; else under `~/.local/state/cellflow`"},
        {"point_variables", "table of units", "",
         "measured variables that test points summarise, as in `{ \"daq.t\" = \"degC\" }`"},
        {"standard", "table", "", "`pressure`, `temperature`, `real`: the base of standard volumes"},
        {"tolerance", "per cent", "0.3 %", "the doubt up to which a total or a mean is `good`"},
        {"water_column", one_of({"4C", "60F", "68F"}), "", "what a bare inH2O means; else 60F, with a warning"},
    };
    return declared;
}

Cell build_cell(const CellSource& source, Registry registry, Purpose purpose) {
    CellBuilder builder(source);
    builder.read_meters(registry, purpose);
    return builder.finish();
}

Cell locate_cell(const CellSource& source) { return CellBuilder(source).finish(); }

}  // namespace cellflow
