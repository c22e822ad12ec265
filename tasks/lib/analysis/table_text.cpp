#include "tasks/lib/analysis/table_text.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/results/csv.hpp"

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

/// A quick test that spares most columns the count of `is_slower_channel`.
bool may_lack_values(const DataTable::Column& column) {
    if (const auto* numbers = std::get_if<DataTable::Numbers>(&column.cells))
        return std::ranges::any_of(*numbers, [](double number) { return std::isnan(number); });
    return std::holds_alternative<DataTable::Texts>(column.cells);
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
    // At half the rate, a channel may have both the first row and the last. But one gap alone shows no rate.
    return 2 * alone > values && rows + (values > 2 ? 1 : 0) >= 2 * values;
}

}  // namespace

TableText::TableText(const std::string& stream, const DataTable& given)
    : table(&given), name(stream.empty() ? "(table)" : "(table " + stream + ")") {
    if (given.columns.empty()) refuse("{} has no columns", name);
    rows = row_count(given.columns[0]);
    has_slower_sample.resize(rows);
    for (const DataTable::Column& column : given.columns) {
        if (row_count(column) != rows)
            refuse("{}: the column '{}' has {} rows, but the first column has {}", name, printable(column.heading),
                   row_count(column), rows);
        is_slower.push_back(may_lack_values(column) && is_slower_channel(column));
        const bool is_channel = is_slower.back() && std::holds_alternative<DataTable::Numbers>(column.cells);
        for (std::size_t row = 0; is_channel && row < rows; ++row)
            has_slower_sample[row] = has_slower_sample[row] || !is_missing(column, row);
    }
    const auto slower_rows = std::count(has_slower_sample.begin(), has_slower_sample.end(), true);
    for (const DataTable::Column& column : given.columns) {
        std::ptrdiff_t lacking = 0;
        for (std::size_t row = 0; slower_rows > 2 && row < rows; ++row)
            lacking += has_slower_sample[row] && is_missing(column, row) ? 1 : 0;
        is_joined.push_back(2 * lacking > slower_rows);
    }
}

bool TableText::is_no_sample(std::size_t column, std::size_t row) const {
    return (is_slower[column] || (is_joined[column] && has_slower_sample[row])) &&
           is_missing(table->columns[column], row);
}

std::string TableText::text(std::size_t most_rows) const {
    std::string text;
    for (const DataTable::Column& column : table->columns) text += on_one_line(column.heading) + '\t';
    text.back() = '\n';
    for (std::size_t row = 0; row < std::min(rows, most_rows); ++row) {
        for (std::size_t k = 0; k < table->columns.size(); ++k) {
            if (!is_no_sample(k, row)) write_cell(table->columns[k], row, text);
            text += '\t';
        }
        text.back() = '\n';
    }
    return text;
}

StreamSettings TableText::own_settings(StreamSettings settings) {
    settings.columns.clear();
    settings.separator = '\t';
    settings.decimal = '.';
    settings.encoding = "UTF-8";
    settings.header_line = 1;
    return settings;
}

}  // namespace cellflow
