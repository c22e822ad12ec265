#include "tasks/cli/summary_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/lib/summary/emission_tables.hpp"
#include "tasks/lib/summary/verdict_tables.hpp"

namespace cellflow::cli {
namespace {

std::string line_of(const std::string& sentence) { return wrapped(printable(sentence), summary_width) + "\n"; }

std::string table_text(const TextTable& table) {
    std::vector<std::string> parts;
    for (const TextTable& part : cut_to_width(table, summary_width)) parts.push_back(in_columns(part.rows));
    return joined(parts, "\n");
}

std::string overview_text(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    constexpr std::size_t most_notes = 12;
    std::string text = table_text(interval_table(cell, intervals, summary_width));
    const TextRows doubts = rows_in_doubt(cell, intervals);
    for (const auto& row : std::span(doubts).first(std::min(doubts.size(), most_notes)))
        text += line_of(fmt::format("* {}: {} is {}", row[0], row[1], row[2]));
    if (doubts.size() > most_notes)
        text += fmt::format("* {} more are not good; --details shows them all\n", doubts.size() - most_notes);
    return text;
}

}  // namespace

Parameter details_parameter() { return {"--details", "print every output, with its deviation and its extremes"}; }

Detail detail_in(const Arguments& arguments) { return arguments.has("--details") ? Detail::full : Detail::brief; }

std::string summary_text(const Cell& cell, const std::vector<IntervalSummary>& intervals, Detail detail,
                         const std::optional<Emissions>& composite) {
    std::vector<std::string> parts;
    if (intervals.size() > 1) parts.push_back(overview_text(cell, intervals));
    for (const IntervalSummary& interval : intervals) {
        if (intervals.size() > 1 && detail == Detail::brief) break;
        parts.push_back(line_of(interval_title(cell, interval)) + in_columns(value_rows(cell, interval, detail), "  "));
    }
    for (const TextRows& rows : emission_tables(cell, intervals, composite)) parts.push_back(table_text({rows}));
    return joined(parts, "\n");
}

std::string test_text(const Cell& cell, const TestSummary& test, Detail detail, bool is_strict) {
    std::string text = summary_text(cell, test.intervals, detail, test.composite);
    const bool has_results = !emission_tables(cell, {}).empty();
    const auto is_doubt = [](const Check& check) { return check.name == "doubt"; };
    if (!is_strict && !has_results && !cell.test && std::ranges::all_of(test.verdict.checks, is_doubt)) return text;
    text += "\n" + in_columns(check_rows(test.verdict, detail));
    if (const std::string others = not_checked_text(test.verdict); !others.empty()) text += line_of(others);
    text += "\n" + (has_results ? std::string(no_certification) + "\n" : "");
    return text + verdict_text(test.verdict) + "\n";
}

}  // namespace cellflow::cli
