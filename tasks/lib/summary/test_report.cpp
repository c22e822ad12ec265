#include "tasks/lib/summary/test_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "plugins/registry/cell/point_variables.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/display/report/html.hpp"
#include "tasks/lib/os/checksum.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/lib/summary/emission_tables.hpp"
#include "tasks/lib/summary/verdict_tables.hpp"

namespace cellflow {
namespace {

using namespace report;

std::string tables_markup(const std::vector<TextRows>& tables, std::size_t headings = 1) {
    std::string markup;
    for (const TextRows& rows : tables) {
        for (const TextTable& part : cut_to_width({rows, headings}, page_width)) markup += table(part.rows, headings);
    }
    return markup;
}

std::string about_markup(const Cell& cell, const TestSummary& test) {
    TextRows rows(1);
    for (const auto& [name, text] : test_of(cell).about) rows.push_back({name, text});
    if (const std::string date = date_of_test(cell, test.intervals); !date.empty())
        rows.push_back({"date of the test", date});
    if (test_of(cell).cycle) rows.push_back({"cycle", test_of(cell).cycle->name});
    rows.push_back({"report made", fmt::format("{}, by cellflow {}", date_text(wall_clock_ns(), cell), version())});
    return table(rows);
}

std::string verdict_markup(const Cell& cell, const TestSummary& test) {
    const TestVerdict& verdict = test.verdict;
    const auto passed = std::ranges::count(verdict.checks, Verdict::pass, &Check::verdict);
    std::string text = fmt::format("{} of {} checks of the test pass.", passed, verdict.checks.size());
    if (!test_of(cell).standards.empty()) text += " The verdict says only whether the test is valid.";
    const std::vector<std::string> exceeded = exceeded_standards(cell, test.intervals, test.composite);
    const std::string_view state = verdict.verdict == Verdict::pass   ? "good"
                                   : verdict.verdict == Verdict::fail ? "bad"
                                                                      : "uncertain";
    const std::string not_checked = not_checked_text(verdict);
    return banner(state, "V" + verdict_text(verdict).substr(1), text) +
           (exceeded.empty() ? "" : banner("bad", "A standard is not met", joined(exceeded, ". ") + ".")) +
           (not_checked.empty() ? "" : small_print("N" + not_checked.substr(1) + "."));
}

/// The first page has room for only so many rows of each table. The later pages have them all.
std::string shortened_table(TextTable whole) {
    const std::size_t most_rows = whole.headings + 6;
    const std::size_t count = whole.rows.size();
    if (count == whole.headings) return "";
    if (count <= most_rows + 1) return tables_markup({whole.rows}, whole.headings);
    whole.rows.resize(most_rows);
    return tables_markup({whole.rows}, whole.headings) +
           small_print(fmt::format("{} more rows are on the following pages.", count - most_rows));
}

/// A test has one result if it has a composite or only one interval. A test with no specific result shows its points.
std::string results_markup(const Cell& cell, const TestSummary& test) {
    if (emission_tables(cell, {}).empty())
        return heading("Results") + shortened_table(interval_table(cell, test.intervals, page_width));
    std::string markup;
    if (test.composite) {
        markup = heading("Results: the weighted composite") + table(rows_against_standards(cell, *test.composite));
    } else if (test.intervals.size() == 1) {
        markup = heading("Results of " + interval_title(cell, test.intervals[0])) +
                 table(rows_against_standards(cell, emissions_of(cell, test.intervals[0])));
    } else {
        markup = heading("Results") + shortened_table({emission_tables(cell, test.intervals)[0]});
    }
    return markup + small_print(no_certification);
}

std::string faults_markup(const TestReportParts& parts) {
    TestVerdict failed = parts.test.verdict;
    std::erase_if(failed.checks, [](const Check& check) { return check.verdict == Verdict::pass; });
    std::ranges::stable_sort(failed.checks, std::greater(), &Check::verdict);
    TextRows doubts = rows_in_doubt(parts.cell, parts.test.intervals);
    doubts.insert(doubts.begin(), {"interval", "value", "status"});
    std::string markup = shortened_table({check_rows(failed, Detail::full)}) + shortened_table({doubts});
    if (!parts.warnings.empty())
        markup +=
            paragraph(fmt::format("Warnings of the calculation: {}. They follow the checks.", parts.warnings.size()));
    return heading("Failed or in doubt") +
           (markup.empty() ? paragraph("Nothing. No check has failed, and every value is good.") : markup);
}

std::string intervals_markup(const Cell& cell, const TestSummary& test) {
    std::string markup = heading("Points");
    const TextTable points = interval_table(cell, test.intervals, page_width);
    if (test.intervals.size() > 1) markup += tables_markup({points.rows}, points.headings);
    markup += tables_markup(emission_tables(cell, test.intervals, test.composite));
    for (const IntervalSummary& interval : test.intervals)
        markup += subheading(interval_title(cell, interval)) + table(value_rows(cell, interval, Detail::full));
    return markup;
}

std::string charts_markup(const TestReportParts& parts) {
    if (!parts.test.intervals[0].has_times) return "";
    std::vector<std::pair<std::string, std::pair<std::int64_t, std::int64_t>>> shaded;
    for (const IntervalSummary& interval : parts.test.intervals) {
        if (interval.times_ns) shaded.emplace_back(interval.name, *interval.times_ns);
    }
    std::string markup = heading("Charts") + small_print(std::string(chart_legend) + " The intervals are blue.");
    for (const CellMeter& meter : parts.cell.meters)
        markup += subheading(meter.name + " (" + meter.type->name + ")") + parts.rows.trends(meter, shaded);
    return markup;
}

/// At most about so many points are drawn, evenly spread over the test.
std::vector<Point> thinned(const std::vector<Point>& points, std::size_t most) {
    std::vector<Point> kept;
    for (std::size_t i = 0; i < points.size(); i += points.size() / most + 1) kept.push_back(points[i]);
    return kept;
}

std::string regression_svg(const Regression& fit) {
    const auto [least, greatest] = std::ranges::minmax(fit.points, {}, &Point::x);
    const auto on_line = [&](double x) { return Point{x, fit.intercept + fit.slope * x}; };
    using enum Plot::Style;
    return Plot{.x_label = fmt::format("reference [{}]", fit.unit),
                .y_label = fmt::format("{}: slope {}", fit.quantity, number_text(fit.slope, {.digits = 4})),
                .series = {{rings, thinned(fit.omitted, 300)},
                           {specks, thinned(fit.points, 3000)},
                           {dashed, {{least.x, least.x}, {greatest.x, greatest.x}}},
                           {line, {on_line(least.x), on_line(greatest.x)}}},
                .width = 290}
        .svg();
}

std::string regressions_markup(const std::vector<Check>& checks) {
    std::vector<std::pair<std::string, std::string>> plots_by_interval;
    for (const Check& check : checks) {
        if (!check.regression) continue;
        if (plots_by_interval.empty() || plots_by_interval.back().first != check.interval)
            plots_by_interval.emplace_back(check.interval, "");
        plots_by_interval.back().second += regression_svg(*check.regression);
    }
    std::string markup;
    for (const auto& [interval, plots] : plots_by_interval)
        markup += subheading(interval.empty() ? "all modes" : interval) + side_by_side(plots);
    if (markup.empty()) return "";
    return heading("The engine against its reference cycle") + markup +
           small_print("The blue line is the regression, and the dashed one is 1:1. Rings are left out of it.");
}

std::string meters_markup(const Cell& cell, const std::string& test_date) {
    std::string markup =
        heading("Meters and calibrations") + paragraph("Standard volumes are at " + cell.standard.description() + ".");
    for (const CellMeter& meter : cell.meters) {
        if (meter.limit || meter.type == point_variable_type()) continue;
        TextRows facts(1);
        const auto& [serial, date, due] = meter.model->certificate;
        if (!due.empty() && due < test_date) facts.push_back({"calibration", "OVERDUE at the test"});
        for (const auto& [label, text] : meter.model->description) facts.push_back({label, text});
        markup += subheading(meter.name + " (" + meter.type->name + ")") + table(facts);
    }
    return markup;
}

std::string files_markup(const std::vector<std::string>& files) {
    std::vector<std::string> lines;
    lines.reserve(files.size());
    for (const std::string& file : files)
        lines.push_back(sha256_of(file).value_or("none, because it was a pipe:") + "  " + file);
    return heading("Files") + paragraph("The SHA-256 of each file, in the form that `sha256sum --check` reads:") +
           listing(joined(lines, "\n"));
}

}  // namespace

std::string test_report(const TestReportParts& parts) {
    const Cell& cell = parts.cell;
    const TestSummary& test = parts.test;
    std::string markup = about_markup(cell, test) + verdict_markup(cell, test) + results_markup(cell, test) +
                         faults_markup(parts) + std::string(page_break);
    markup += intervals_markup(cell, test) + heading("Checks") + table(check_rows(test.verdict, Detail::full));
    if (!parts.warnings.empty()) markup += heading("Warnings");
    for (const std::string& warning : parts.warnings) markup += paragraph(warning + ".");
    if (const TextRows tripped = parts.trips.table(); !tripped.empty())
        markup += heading("Limit trips") + table(tripped);
    markup += charts_markup(parts) + regressions_markup(test.verdict.checks) +
              meters_markup(cell, date_of_test(cell, test.intervals)) + files_markup(parts.files);
    return page("Test report of cell " + cell.name, markup + heading("The cell file, as used") + listing(cell.text));
}

}  // namespace cellflow
