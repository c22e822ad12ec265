#include "tasks/lib/analysis/table_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>

#include "conversions/text.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/results/csv.hpp"
#include "tasks/lib/results/table_printer.hpp"

namespace cellflow {
namespace {

std::string on_one_line(std::string text) {
    std::ranges::replace_if(
        text, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
    if (text.find('"') == std::string::npos) return text;
    replace_all(text, "\"", "\"\"");
    return '"' + text + '"';
}

std::size_t row_count(const DataTable::Column& column) {
    if (const auto* times = std::get_if<DataTable::Times>(&column.cells)) return times->nanoseconds.size();
    if (const auto* texts = std::get_if<DataTable::Texts>(&column.cells)) return texts->indexes.size();
    return std::get<DataTable::Numbers>(column.cells).size();
}

void write_cell(const DataTable::Column& column, std::size_t row, std::string& text) {
    std::array<char, longest_number_text> buffer{};
    if (const auto* numbers = std::get_if<DataTable::Numbers>(&column.cells)) {
        const double number = (*numbers)[row];
        text += std::isfinite(number) ? std::string_view(buffer.data(), write_number(buffer.data(), number)) : "NaN";
    } else if (const auto* times = std::get_if<DataTable::Times>(&column.cells)) {
        if (times->nanoseconds[row] == DataTable::Times::none) return;
        text += time_text(times->nanoseconds[row], times->kind != DataTable::Times::Kind::seconds);
        if (times->kind == DataTable::Times::Kind::local_dates) text.pop_back();  // the Z
    } else {
        const auto& texts = std::get<DataTable::Texts>(column.cells);
        text += texts.indexes[row] < 0 ? "NaN" : on_one_line(texts.choices.at(texts.indexes[row]));
    }
}

bool is_missing(const DataTable::Column& column, std::size_t row) {
    if (const auto* texts = std::get_if<DataTable::Texts>(&column.cells)) return texts->indexes[row] < 0;
    const auto* numbers = std::get_if<DataTable::Numbers>(&column.cells);
    return numbers != nullptr && std::isnan((*numbers)[row]);
}

/// A slower channel has most of its values alone between missing ones. A channel that fails has its values in runs.
bool is_slower_channel(const DataTable::Column& column) {
    std::size_t values = 0;
    std::size_t alone = 0;
    const std::size_t rows = row_count(column);
    for (std::size_t row = 0; row < rows; ++row) {
        if (is_missing(column, row)) continue;
        ++values;
        alone += (row == 0 || is_missing(column, row - 1)) && (row + 1 == rows || is_missing(column, row + 1)) ? 1 : 0;
    }
    return 2 * alone > values && rows >= 2 * values;
}

/// Appends lines in the form that `TablePrinter::print` describes.
void append_lines(const std::vector<TableStream>& streams, std::span<const Word> lines, DataTable& table) {
    for (auto word = lines.begin(); word != lines.end();) {
        auto column = table.columns.begin();
        auto total_status = table.columns.end() - std::ranges::count_if(streams, has_totals, &TableStream::columns);
        std::get<DataTable::Times>(column++->cells).nanoseconds.push_back(word++->integer);
        for (const TableStream& stream : streams) {
            const StatusCells* status = word++->status;
            for (std::size_t i = 0; i < stream.columns.size(); ++i) {
                const double number = status != nullptr ? word++->number : no_value;
                std::get<DataTable::Numbers>(column++->cells).push_back(std::isfinite(number) ? number : no_value);
            }
            static const StatusCells no_row;
            const StatusCells& cells = status != nullptr ? *status : no_row;
            append_text(std::get<DataTable::Texts>(column++->cells), cells.row);
            if (has_totals(stream.columns))
                append_text(std::get<DataTable::Texts>(total_status++->cells), cells.totals);
        }
    }
}

}  // namespace

MemoryLog as_log(const std::string& stream, const DataTable& table, const Warn& warn) {
    const std::string name = stream.empty() ? "(table)" : "(table " + stream + ")";
    if (table.columns.empty()) refuse("{} has no columns", name);
    const std::size_t rows = row_count(table.columns[0]);
    std::string text;
    std::vector<bool> is_slower;
    std::vector<std::string> slower_headings;
    for (const DataTable::Column& column : table.columns) {
        if (row_count(column) != rows)
            refuse("{}: the column '{}' has {} rows, but the first column has {}", name, printable(column.heading),
                   row_count(column), rows);
        text += on_one_line(column.heading) + '\t';
        is_slower.push_back(is_slower_channel(column));
        if (is_slower.back()) slower_headings.push_back(printable(column.heading));
    }
    if (!slower_headings.empty())
        warn(fmt::format("{}: NaN is taken as no sample, and not as a bad sample, in these slower channels: {}", name,
                         joined(slower_headings)));
    text.back() = '\n';
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t k = 0; k < table.columns.size(); ++k) {
            if (!is_slower[k] || !is_missing(table.columns[k], row)) write_cell(table.columns[k], row, text);
            text += '\t';
        }
        text.back() = '\n';
    }
    return {stream, name, std::make_shared<const std::string>(std::move(text))};
}

void append_text(DataTable::Texts& texts, std::string_view text) {
    const auto index = static_cast<std::int32_t>(std::ranges::find(texts.choices, text) - texts.choices.begin());
    if (index == std::ssize(texts.choices) && !text.empty()) texts.choices.emplace_back(text);
    texts.indexes.push_back(text.empty() ? -1 : index);
}

DataTable collect_results(const std::vector<TableStream>& streams, const std::function<void(ResultTable&)>& fill) {
    DataTable table{{{"", DataTable::Times{}}}};
    for (const TableStream& stream : streams) {
        table.columns.resize(table.columns.size() + stream.columns.size());
        table.columns.push_back({"", DataTable::Texts{}});
    }
    table.columns.resize(table_headings(streams, false).size(), {"", DataTable::Texts{}});

    bool has_dates = false;
    ResultTable results(streams, [&](std::span<const Word> lines, bool dates) {
        has_dates = dates;
        append_lines(streams, lines, table);
    });
    fill(results);

    std::get<DataTable::Times>(table.columns[0].cells).kind = kind_of_times(has_dates);
    const std::vector<std::string> headings = table_headings(streams, has_dates);
    for (std::size_t i = 0; i < headings.size(); ++i) table.columns[i].heading = headings[i];
    return table;
}

}  // namespace cellflow
