#include "tasks/cli/summary_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "conversions/text.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/screen.hpp"
#include "tasks/lib/summary/emission_tables.hpp"
#include "tasks/lib/summary/verdict_tables.hpp"

namespace cellflow::cli {
namespace {

std::size_t summary_width() { return std::clamp<std::size_t>(terminal_width().value_or(120), 60, 120); }

/// In a terminal, a status that does not fit goes beneath its row. In a file, each row stays one line, for `grep`.
std::string rows_text(Rows rows, const std::string& indent = "") {
    if (!terminal_width() || indent.size() + width_of(rows) <= summary_width()) return in_columns(rows, indent);
    std::vector<std::string> notes;
    for (std::vector<std::string>& row : rows) {
        const std::size_t colon = row.back().find(": ");
        notes.push_back(colon == std::string::npos ? "" : line_of(indent + "  ^" + row.back().substr(colon + 1)));
        row.back().resize(std::min(colon, row.back().size()));
    }
    std::istringstream lines(in_columns(rows, indent));
    std::string text;
    for (const std::string& note : notes) {
        std::string line;
        std::getline(lines, line);
        text.append(line).append("\n").append(note);
    }
    return text;
}

std::string table_text(const TextTable& table) {
    std::vector<std::string> parts;
    for (const TextTable& part : cut_to_width(table, summary_width())) parts.push_back(rows_text(part.rows));
    return joined(parts, "\n");
}

std::string overview_text(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    constexpr std::size_t most_notes = 12;
    std::string text = table_text(interval_table(cell, intervals, summary_width()));
    const TextRows doubts = rows_in_doubt(cell, intervals);
    for (const auto& row : std::span(doubts).first(std::min(doubts.size(), most_notes)))
        text += line_of(fmt::format("* {}: {} is {}", row[0], row[1], row[2]));
    if (doubts.size() > most_notes)
        text += fmt::format("* {} more are not good; --details shows them all\n", doubts.size() - most_notes);
    return text;
}

}  // namespace

std::string line_of(const std::string& sentence) { return wrapped(printable(sentence), summary_width()) + "\n"; }

Parameter details_parameter() { return {"--details", "print every output, with its deviation and its extremes"}; }

Detail detail_in(const Arguments& arguments) { return arguments.has("--details") ? Detail::full : Detail::brief; }

std::string summary_text(const Cell& cell, const std::vector<IntervalSummary>& intervals, Detail detail,
                         const std::optional<Emissions>& composite) {
    std::vector<std::string> parts;
    if (intervals.size() > 1) parts.push_back(overview_text(cell, intervals));
    for (const IntervalSummary& interval : intervals) {
        if (intervals.size() > 1 && detail == Detail::brief) break;
        parts.push_back(line_of(interval_title(cell, interval)) + rows_text(value_rows(cell, interval, detail), "  "));
    }
    for (const TextRows& rows : emission_tables(cell, intervals, composite)) parts.push_back(table_text({rows}));
    return joined(parts, "\n");
}

std::string test_text(const Cell& cell, const TestSummary& test, Detail detail, bool is_strict) {
    std::string text = summary_text(cell, test.intervals, detail, test.composite);
    const bool has_results = !emission_tables(cell, {}).empty();
    const auto is_doubt = [](const Check& check) { return check.name == "doubt"; };
    if (!is_strict && !has_results && !cell.test && std::ranges::all_of(test.verdict.checks, is_doubt)) return text;
    text += "\n" + rows_text(check_rows(test.verdict, detail));
    if (const std::string others = not_checked_text(test.verdict); !others.empty()) text += line_of(others);
    text += "\n" + (has_results ? std::string(no_certification) + "\n" : "");
    for (const std::string& sentence : exceeded_standards(cell, test.intervals, test.composite))
        text += line_of(sentence + ". The verdict says only whether the test is valid.");
    return text + verdict_text(test.verdict) + "\n";
}

}  // namespace cellflow::cli
