#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/fit/assessment.hpp"
#include "tasks/lib/advice/log_findings.hpp"
#include "tasks/lib/analysis/table_log.hpp"
#include "tasks/lib/analysis/table_text.hpp"
#include "tasks/lib/formats/small_table.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/python/buffers.hpp"

/// The calls that take or return tables. In Python a table is a list of (heading, kind, array, choices).
namespace cellflow::python {
namespace {

using PythonColumn = std::tuple<std::string, std::string, py::buffer, std::vector<std::string>>;
using PythonTable = std::vector<PythonColumn>;
using PythonLogs =
    std::tuple<std::vector<std::string>, std::vector<std::pair<std::string, PythonTable>>, std::string, std::string>;

/// In the order of DataTable::Times::Kind.
constexpr std::array<std::string_view, 3> time_kinds = {"seconds", "utc_dates", "local_dates"};

template <typename Value>
std::vector<Value> vector_of(const py::buffer& array) {
    const ArrayView<const Value> view(array);
    return {view.values().begin(), view.values().end()};
}

template <typename Value>
py::buffer array_of(std::vector<Value>&& values) {
    return py::cast(Memory(std::move(values)));
}

DataTable from_python(const PythonTable& columns) {
    DataTable table;
    for (const auto& [heading, kind, array, choices] : columns) {
        auto& cells = table.columns.emplace_back(DataTable::Column{heading}).cells;
        if (kind == "numbers") {
            cells = vector_of<double>(array);
        } else if (kind == "texts") {
            cells = DataTable::Texts{vector_of<std::int32_t>(array), choices};
        } else {
            cells = DataTable::Times{
                static_cast<DataTable::Times::Kind>(std::ranges::find(time_kinds, kind) - time_kinds.begin()),
                vector_of<std::int64_t>(array)};
        }
    }
    return table;
}

PythonTable to_python(DataTable&& table) {
    PythonTable columns;
    for (auto& [heading, cells] : table.columns) {
        if (auto* times = std::get_if<DataTable::Times>(&cells)) {
            columns.emplace_back(heading, time_kinds.at(static_cast<std::size_t>(times->kind)),
                                 array_of(std::move(times->nanoseconds)), std::vector<std::string>());
        } else if (auto* texts = std::get_if<DataTable::Texts>(&cells)) {
            columns.emplace_back(heading, "texts", array_of(std::move(texts->indexes)), texts->choices);
        } else {
            columns.emplace_back(heading, "numbers", array_of(std::move(std::get<DataTable::Numbers>(cells))),
                                 std::vector<std::string>());
        }
    }
    return columns;
}

LogRequest request_of(const PythonLogs& logs) {
    const auto& [files, tables, from, to] = logs;
    LogRequest request{.files = files, .from = from, .to = to};
    for (const auto& [stream, table] : tables) request.tables.emplace_back(stream, from_python(table));
    return request;
}

/// Runs the work while other Python threads run. The GIL is taken only ten times a second, to look for Ctrl-C.
template <typename Work>
auto without_gil(const Work& work) {
    const py::gil_scoped_release released;
    return work(Callbacks{warn_in_python, [last = Clock::now()](double) mutable {
                              if (Clock::now() - last < std::chrono::milliseconds(100)) return;
                              last = Clock::now();
                              check_signals();
                          }});
}

PythonTable compute(const CellSource& source, const PythonLogs& logs) {
    const LogRequest request = request_of(logs);
    return to_python(
        without_gil([&](const Callbacks& callbacks) { return compute_table(source, request, callbacks); }));
}

std::pair<PythonTable, std::string> summary(
    const CellSource& source, const PythonLogs& logs,
    const std::vector<std::tuple<std::string, std::string, std::string, std::optional<double>>>& intervals,
    const std::string& intervals_file, const std::string& by, const std::vector<std::string>& variables) {
    const LogRequest request = request_of(logs);
    IntervalRequest wanted{.intervals_file = intervals_file, .by = by, .variables = variables};
    for (const auto& [name, from, to, weight] : intervals) wanted.intervals.push_back({name, from, to, weight});
    SummaryTable result =
        without_gil([&](const Callbacks& callbacks) { return summary_table(source, request, wanted, callbacks); });
    return {to_python(std::move(result.table)), result.json};
}

std::string check(const CellSource& source, const PythonLogs& logs) {
    const LogRequest request = request_of(logs);
    return without_gil([&](const Callbacks& callbacks) {
        const auto cell = std::make_shared<const Cell>(build_cell(source, builtin_types()));
        const std::unique_ptr<LogSet> opened =
            open_logs(*cell, request.files, Supply::every_stream, callbacks.warn, {}, logs_in_memory(request));
        return findings_json(findings_in(cell, *opened, callbacks.warn, callbacks.progress));
    });
}

SmallTable read_points(const LogRequest& points, const Warn& warn) {
    if (!points.files.empty()) return read_small_table(ByteSource::open(points.files[0]), {}, warn);
    const TableText table("", points.tables.at(0).second);
    const std::string text = table.text(table.rows);
    return read_small_table({text, table.name}, TableText::own_settings({}), warn);
}

PythonTable read_log(const PythonLogs& log, const CellSource* source, const std::vector<std::string>& streams,
                     const std::string& sheet) {
    const LogRequest request = request_of(log);
    StreamSettings settings =
        source != nullptr ? stream_settings(*source, streams.empty() ? "" : streams[0]) : StreamSettings{};
    if (!sheet.empty()) settings.sheet = sheet;
    return to_python(
        without_gil([&](const Callbacks& callbacks) { return read_table(request, settings, streams, callbacks); }));
}

py::dict fit(const CellSource& source, const std::string& meter, const PythonLogs& points, std::optional<int> terms,
             const std::string& form, bool all_points, bool verify, const std::string& instrument,
             const std::string& max) {
    if (terms && (*terms < 1 || *terms > 10)) refuse("terms must be from 1 to 10");
    const LogRequest request = request_of(points);
    const Assessment result = without_gil([&](const Callbacks& callbacks) {
        const SmallTable table = read_points(request, callbacks.warn);
        const Calibration calibration(source, builtin_types(), meter, calibration_columns(table),
                                      {terms, form, all_points, instrument, max});
        for (const std::string& warning : calibration.warnings()) callbacks.warn(warning);
        return verify ? verify_meter(calibration) : fit_meter(calibration);
    });
    py::list rows;
    for (const Assessment::Row& row : result.rows)
        rows.append(py::make_tuple(row.signal, row.reference, row.meter, row.residual(), row.left_out));
    using namespace py::literals;
    return py::dict("toml"_a = result.table, "points"_a = rows, "worst_residual"_a = result.worst_residual,
                    "standard_error"_a = result.standard_error, "r_squared"_a = result.r_squared,
                    "notes"_a = result.notes, "passed"_a = result.passed);
}

}  // namespace

void bind_tables(py::module_& module) {
    module.def("compute", compute).def("summary", summary).def("check", check).def("read", read_log).def("fit", fit);
}

}  // namespace cellflow::python
