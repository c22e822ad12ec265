#include "tasks/lib/cell/cell_logs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <set>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/cell/log_coverage.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

/// The unit of the log's column for this reading. A recording may hold the column in several units, and one of
/// them must fit.
std::optional<Unit> unit_in(const LogContents& log, const Reading& reading, const UnitContext& units) {
    const auto index = find_named(log.columns, reading.source->variable);
    if (!index) return std::nullopt;
    std::string unit_error;
    for (const Column& column : log.columns) {
        try {
            if (column.name == log.columns[*index].name) return reading.unit_of(column.unit, units);
        } catch (const InputError& error) {
            unit_error = error.what();
        }
    }
    refuse("column '{}' of {}: {}", log.columns[*index].name, log.file, unit_error);
}

void check_reading(const LogSet& logs, const Reading& reading, const UnitContext& units, Diagnostics& diagnostics) {
    std::vector<std::string> files;
    std::vector<std::string> names;
    bool found = false;
    for (const LogContents& log : logs.contents()) {
        if (log.stream != reading.source->stream) continue;
        files.push_back(log.file);
        for (const Column& column : log.columns) names.push_back(column.name);
        const auto unit = unit_in(log, reading, units);
        found |= unit.has_value();
        if (unit && unit->assumed_standard) diagnostics.assume_standard({});
        if (unit && unit->assumed_water_column) diagnostics.assume_water_column({});
    }
    const std::string& variable = reading.source->variable;
    if (!found && !files.empty())
        refuse("{} has no column '{}'{}", joined(files), variable, suggestion(variable, names));
}

std::int64_t longest_max_age(const Node& node) {
    Diagnostics reported_by_check;
    std::int64_t longest = node.name == "max_age" ? Setting(&node, "", reported_by_check).nanoseconds() : 0;
    for (const Node& child : node.children) longest = std::max(longest, longest_max_age(child));
    return longest;
}

}  // namespace

void print_warning(const std::string& message) { std::fprintf(stderr, "warning: %s\n", printable(message).c_str()); }

std::unique_ptr<LogSet> open_logs(const Cell& cell, const std::vector<std::string>& arguments, Supply supply,
                                  const Warn& warn, const std::vector<Source>& more_variables,
                                  const std::vector<MemoryLog>& in_memory) {
    auto measured = cell.measured();
    for (const Source& variable : more_variables) {
        std::vector<std::string>& names = measured[variable.stream];
        if (std::ranges::count(names, variable.variable) == 0) names.push_back(variable.variable);
    }
    std::vector<WantedStream> wanted;
    wanted.reserve(measured.size());
    for (const auto& [stream, variables] : measured) {
        wanted.push_back({stream, variables, cell.settings_of(stream), supply == Supply::live});
    }
    auto logs = std::make_unique<LogSet>(arguments, wanted, warn, stop_requested,
                                         supply == Supply::every_stream ? LogUse::compute : LogUse::replay, in_memory);
    for (const WantedStream& stream : wanted) {
        if (std::ranges::count(logs->contents(), stream.name, &LogContents::stream) > 0) continue;
        const std::string message = fmt::format("no log supplies the stream '{0}'; name one as {0}=FILE", stream.name);
        if (supply == Supply::every_stream) throw InputError(message);
        if (supply == Supply::some_streams) warn(message);
    }
    Diagnostics diagnostics;
    for (const CellMeter& meter : cell.meters) {
        for (const Reading& reading : meter.model->inputs.readings) {
            try {
                if (reading.source) check_reading(*logs, reading, meter.model->units, diagnostics);
            } catch (const InputError& error) {
                diagnostics.error(reading.where, error.what());
            }
        }
    }
    diagnostics.throw_errors();
    const auto tells_of_standard = [](const std::string& text) { return text.find(standard_warning) != text.npos; };
    if (std::ranges::any_of(diagnostics.warnings(), tells_of_standard) &&
        std::ranges::none_of(cell.warnings, tells_of_standard))
        warn(std::string(standard_warning));
    if (diagnostics.assumed_water_column() && !cell.warned_of_water_column) warn(std::string(water_column_warning));
    return logs;
}

TimingProblems feed_engine(Engine& engine, LogSet& logs, const Warn& warn,
                           const std::function<bool(const Message&)>& before) {
    constexpr int max_problems = 10;
    int problems = 0;
    TimingProblems timing;
    LogCoverage coverage(engine.cell());
    for (Message message; logs.next(message);) {
        coverage.take(message);
        if (!before(message)) continue;
        const FrameProblems& found = engine.take(message.stream, message.frame);
        if (!found.malformed.empty() && ++problems <= max_problems) warn(found.malformed);
        if (!found.timing.empty()) timing.try_emplace(message.stream, found.timing);
    }
    engine.flush();
    coverage.conclude(logs, engine, warn);
    if (problems > max_problems) warn(fmt::format("and {} more like those", problems - max_problems));
    return timing;
}

TableStream table_stream(const std::string& name, std::vector<Column> columns, const Node& cell_file) {
    const Node* meters = cell_file.find("meter");
    const Node* meter = meters != nullptr ? meters->find(name) : nullptr;
    return {name, std::move(columns),
            std::max(Reading::default_max_age_ns, meter != nullptr ? longest_max_age(*meter) : 0)};
}

}  // namespace cellflow
