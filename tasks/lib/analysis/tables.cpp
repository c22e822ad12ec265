#include "tasks/lib/analysis/tables.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/analysis/log_computation.hpp"
#include "tasks/lib/analysis/recording_export.hpp"
#include "tasks/lib/analysis/table_cells.hpp"
#include "tasks/lib/analysis/table_log.hpp"
#include "tasks/lib/formats/log_file.hpp"
#include "tasks/lib/formats/recording_reader.hpp"
#include "tasks/lib/results/csv.hpp"
#include "tasks/lib/results/log_export.hpp"
#include "tasks/lib/summary/log_summary.hpp"
#include "tasks/lib/summary/summary_tables.hpp"

namespace cellflow {
namespace {

std::optional<UserTime> time_if_given(const std::string& text) {
    return text.empty() ? std::nullopt : std::optional(UserTime::parse(text));
}

TimeRange range_of(const LogRequest& request) { return {time_if_given(request.from), time_if_given(request.to)}; }

Callbacks with_defaults(Callbacks callbacks) {
    if (!callbacks.warn) callbacks.warn = [](const std::string&) {};
    if (!callbacks.progress) callbacks.progress = [](double) {};
    return callbacks;
}

std::vector<GivenInterval> given_intervals(const LogRequest& logs, const IntervalRequest& request) {
    const bool has_times = !logs.from.empty() || !logs.to.empty();
    const std::array choices = {has_times, !request.by.empty(), !request.intervals.empty(),
                                !request.intervals_file.empty()};
    if (std::ranges::count(choices, true) > 1)
        refuse("give only one of a start and an end, a mode number, and a list of intervals");
    if (!request.intervals_file.empty()) return read_intervals(request.intervals_file);
    if (has_times) return {{"interval", time_if_given(logs.from), time_if_given(logs.to)}};
    std::vector<GivenInterval> intervals;
    for (const auto& [name, from, to, weight] : request.intervals) {
        if (weight && !(*weight >= 0 && std::isfinite(*weight)))
            refuse("the weight of '{}' must be a number, and not negative", printable(name));
        intervals.push_back({name, time_if_given(from), time_if_given(to), weight});
    }
    return intervals;
}

DataTable table_of_intervals(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    const DataTable::Times times{kind_of_times(std::ranges::any_of(intervals, &IntervalSummary::dates))};
    DataTable table{{{"name", DataTable::Texts{}}, {"start", times}, {"end", times}}};
    for (const SummaryCell& each : summary_cells(cell, summarise_interval(cell, {}, {}))) {
        table.columns.push_back({each.heading});
        if (std::holds_alternative<std::string>(each.content)) table.columns.back().cells = DataTable::Texts{};
    }
    for (const IntervalSummary& interval : intervals) {
        const auto [start, end] = interval.times_ns.value_or(std::pair(DataTable::Times::none, DataTable::Times::none));
        auto column = table.columns.begin();
        append_text(std::get<DataTable::Texts>(column++->cells), interval.name);
        std::get<DataTable::Times>(column++->cells).nanoseconds.push_back(start);
        std::get<DataTable::Times>(column++->cells).nanoseconds.push_back(end);
        for (const SummaryCell& each : summary_cells(cell, interval)) {
            if (const double* number = std::get_if<double>(&each.content)) {
                std::get<DataTable::Numbers>(column++->cells).push_back(*number);
            } else {
                append_text(std::get<DataTable::Texts>(column++->cells), std::get<std::string>(each.content));
            }
        }
    }
    return table;
}

/// Appends the reader's columns to the table, and its rows below the `rows` that the table has.
void append_channels(LogReader& reader, bool timed, TimeRange range, const Callbacks& callbacks, DataTable& table,
                     std::size_t& rows) {
    if (timed) table.columns.push_back({time_heading(reader.dates()), DataTable::Times{kind_of_times(reader.dates())}});
    const std::size_t first = table.columns.size();
    const std::vector<Column> all = reader.columns();
    for (const std::size_t i : reader.used())
        table.columns.push_back({heading_of(all[i]), DataTable::Numbers(rows, no_value)});
    const auto append_rows = [&](const Frame& frame) {
        rows += frame.rows();
        if (timed)
            std::ranges::copy(frame.time_ns,
                              std::back_inserter(std::get<DataTable::Times>(table.columns[0].cells).nanoseconds));
        for (std::size_t k = 0; k < frame.columns.size(); ++k) {
            const Column& column = frame.columns[k];
            auto& numbers = std::get<DataTable::Numbers>(table.columns[first + k].cells);
            for (std::size_t row = 0; row < frame.rows(); ++row)
                numbers.push_back(column.flags_at(row) == 0 ? column.values[row] : no_value);
        }
    };
    for (Frame frame; (timed || range.is_everything()) && reader.read(frame); callbacks.progress(reader.progress())) {
        range.resolve(frame);
        range.pass_on(frame, append_rows);
    }
    reader.conclude();
    for (DataTable::Column& column : table.columns) {
        if (auto* numbers = std::get_if<DataTable::Numbers>(&column.cells)) numbers->resize(rows, no_value);
        if (auto* times = std::get_if<DataTable::Times>(&column.cells))
            times->nanoseconds.resize(rows, DataTable::Times::none);
    }
}

}  // namespace

DataTable compute_table(const CellSource& source, const LogRequest& logs, const Callbacks& callbacks) {
    const TimeRange range = range_of(logs);
    LogComputation computation(std::make_shared<const Cell>(build_cell(source, builtin_types())), source, logs.files,
                               logs_in_memory(logs), with_defaults(callbacks).warn);
    return collect_results(computation.streams(),
                           [&](ResultTable& table) { computation.run(table, range, {}, callbacks.progress); });
}

SummaryTable summary_table(const CellSource& source, const LogRequest& logs, const IntervalRequest& intervals,
                           const Callbacks& callbacks) {
    LogSummary summary(
        source, {logs.files, given_intervals(logs, intervals), intervals.by, intervals.variables, logs_in_memory(logs)},
        with_defaults(callbacks).warn);
    const TestSummary test = summary.run({}, callbacks.progress);
    return {table_of_intervals(summary.cell(), test.intervals), test_json(summary.cell(), test).text()};
}

DataTable read_table(const LogRequest& log, const StreamSettings& settings, const std::vector<std::string>& streams,
                     const Callbacks& callbacks) {
    const Callbacks calls = with_defaults(callbacks);
    TimeRange range = range_of(log);
    if (log.files.empty()) refuse("give a file to read");
    ByteSource source = ByteSource::open(log.files[0]);
    if (mcap::is_mcap(source)) {
        RecordingExport recording(log.files, streams, calls.warn);
        return collect_results(recording.streams(),
                               [&](ResultTable& table) { recording.run(table, range, calls.progress); });
    }
    if (log.files.size() > 1)
        refuse("{} is no recording, and only the parts of a recording are read together", source.name());
    LogFile file(std::move(source), {.settings = settings}, calls.warn);
    DataTable table;
    std::size_t rows = 0;
    for (const auto& [reader, timed] : readers_to_export(file, range, calls.warn))
        append_channels(*reader, timed, range, calls, table, rows);
    return table;
}

}  // namespace cellflow
