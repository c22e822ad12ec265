#include "tasks/lib/summary/test_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/report/html.hpp"
#include "tasks/lib/results/csv.hpp"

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

}  // namespace

std::string test_report(const Cell& cell, const std::vector<std::string>& logs,
                        const std::vector<IntervalSummary>& intervals, const report::RunReport& rows,
                        const LimitTrips& trips) {
    using namespace report;
    std::vector<std::pair<std::string, std::pair<std::int64_t, std::int64_t>>> shaded;
    std::string test_date;
    for (const IntervalSummary& interval : intervals) {
        if (!interval.times_ns) continue;
        shaded.emplace_back(interval.name, *interval.times_ns);
        if (interval.dates || to_seconds(interval.times_ns->first) > 1e9)
            test_date = std::max(test_date, time_text(interval.times_ns->second, true).substr(0, 10));
    }
    std::string markup = table({{},
                                {"cell", cell.name},
                                {"date of the test (UTC)", test_date.empty() ? "the logs have no dates" : test_date},
                                {"report made", today()},
                                {"release", "cellflow " + std::string(version())},
                                {"logs", joined(logs)},
                                {"standard volumes at", cell.standard.description()}});
    markup +=
        heading("Meters") + table(meter_rows(cell, test_date)) + heading("Points") + table(point_rows(cell, intervals));
    if (const TextRows emissions = emission_rows(cell, intervals); !emissions.empty()) {
        markup += heading("Brake-specific results") + table(emissions) +
                  paragraph("These are calculations after 40 CFR part 1065. They are no certification.");
    }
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
