#include "tasks/lib/summary/test_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/report/html.hpp"
#include "tasks/lib/summary/verdict_tables.hpp"

namespace cellflow {
namespace {

TextRows meter_rows(const Cell& cell, const std::string& test_date) {
    TextRows rows = {{"meter", "type", "serial number", "calibrated", "due"}};
    for (const CellMeter& meter : cell.meters) {
        const auto& [serial, date, due] = meter.model->certificate;
        const bool was_overdue = !due.empty() && due < test_date;
        if (!meter.limit)
            rows.push_back(
                {meter.name, meter.type->name, serial, date, due + (was_overdue ? ": OVERDUE at the test" : "")});
    }
    return rows;
}

/// A row for each interval, with the mean of each meter's first output.
TextRows point_rows(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    TextRows rows = {{"interval", "duration [s]"}};
    for (const IntervalSummary& interval : intervals)
        rows.push_back({interval.name, fmt::format("{:.6g}", interval.seconds())});
    for (const CellMeter& meter : cell.meters) {
        const Output& output = meter.model->outputs.at(0);
        if (meter.limit) continue;
        rows[0].push_back(fmt::format("{} {} [{}]", meter.name, output.name, output.unit_text));
        for (std::size_t i = 0; i < intervals.size(); ++i) {
            const ValueSummary& value = *intervals[i].find(meter.name, output.name);
            const double number = output.unit.from_si(output.kind == Output::Kind::plain ? value.mean : value.total);
            rows[i + 1].push_back(
                is_bad(value.flags)
                    ? "bad"
                    : fmt::format("{:.6g}{}", number,
                                  value.flags != 0 ? " (" + share_text(share_of(value.doubt)) + " in doubt)" : ""));
        }
    }
    return rows;
}

/// What the user says about the test, its verdict, its results and its checks.
std::string test_markup(const Cell& cell, const TestSummary& test) {
    using namespace report;
    TextRows about(1);
    for (const auto& [name, text] : test_of(cell).about) about.push_back({name, text});
    std::string markup =
        (about.size() > 1 ? table(about) : "") + heading("Verdict: " + std::string(name_of(test.verdict.verdict)));
    markup += table(check_rows(test.verdict));
    if (const std::string text = not_checked_text(test.verdict); !text.empty()) markup += paragraph(text);
    const std::vector<TextRows> results = emission_tables(cell, test.intervals, test.composite);
    if (!results.empty()) markup += heading("Specific results");
    for (const TextRows& rows : results) markup += table(rows);
    return results.empty() ? markup : markup + paragraph(no_certification);
}

}  // namespace

std::string test_report(const Cell& cell, const std::vector<std::string>& logs, const TestSummary& test,
                        const report::RunReport& rows, const LimitTrips& trips) {
    using namespace report;
    std::vector<std::pair<std::string, std::pair<std::int64_t, std::int64_t>>> shaded;
    const std::vector<IntervalSummary>& intervals = test.intervals;
    for (const IntervalSummary& interval : intervals) {
        if (interval.times_ns) shaded.emplace_back(interval.name, *interval.times_ns);
    }
    const std::string test_date = date_of_test(cell, intervals);
    std::string markup = table({{},
                                {"cell", cell.name},
                                {"date of the test (UTC)", test_date.empty() ? "the logs have no dates" : test_date},
                                {"report made", today()},
                                {"release", "cellflow " + std::string(version())},
                                {"logs", joined(logs)},
                                {"standard volumes at", cell.standard.description()}});
    markup += test_markup(cell, test) + heading("Points") + table(point_rows(cell, intervals)) + heading("Meters") +
              table(meter_rows(cell, test_date));
    if (const TextRows tripped = trips.table(); !tripped.empty()) markup += heading("Limit trips") + table(tripped);
    for (const IntervalSummary& interval : intervals)
        markup += section(heading(interval_title(interval)) + table(value_rows(cell, interval)));
    for (const CellMeter& meter : cell.meters) {
        TextRows facts(1);
        for (const auto& [label, text] : meter.model->description) facts.push_back({label, text});
        markup +=
            section(heading(meter.name + " (" + meter.type->name + ")") + table(facts) + rows.trends(meter, shaded));
    }
    return page("Test report of cell " + cell.name,
                markup + section(heading("The cell file, as used") + listing(cell.text)));
}

}  // namespace cellflow
