#include "tasks/lib/analysis/table_cells.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/results/table_printer.hpp"

namespace cellflow {
namespace {

/// Appends the text of a status. Most rows have the status of the row before, which needs no search.
void append_status(DataTable::Texts& texts, const std::string& text, bool is_repeated) {
    if (is_repeated) return texts.indexes.push_back(texts.indexes.back());
    append_text(texts, text);
}

/// Appends lines in the form that `TablePrinter::print` describes.
void append_lines(const std::vector<TableStream>& streams, std::span<const Word> lines, DataTable& table) {
    static const StatusCells no_row;
    std::vector<const StatusCells*> cells_before(streams.size());
    std::vector<char> with_totals(streams.size());
    for (std::size_t k = 0; k < streams.size(); ++k) with_totals[k] = has_totals(streams[k].columns) ? 1 : 0;
    const auto first_total_status = table.columns.end() - std::ranges::count(with_totals, 1);
    for (auto word = lines.begin(); word != lines.end();) {
        auto column = table.columns.begin();
        auto total_status = first_total_status;
        std::get<DataTable::Times>(column++->cells).nanoseconds.push_back(word++->integer);
        for (std::size_t k = 0; k < streams.size(); ++k) {
            const StatusCells* status = word++->status;
            for (std::size_t i = 0; i < streams[k].columns.size(); ++i) {
                const double number = status != nullptr ? word++->number : no_value;
                std::get<DataTable::Numbers>(column++->cells).push_back(std::isfinite(number) ? number : no_value);
            }
            const StatusCells& cells = status != nullptr ? *status : no_row;
            const bool is_repeated = std::exchange(cells_before[k], &cells) == &cells;
            append_status(std::get<DataTable::Texts>(column++->cells), cells.row, is_repeated);
            if (with_totals[k] != 0)
                append_status(std::get<DataTable::Texts>(total_status++->cells), cells.totals, is_repeated);
        }
    }
}

}  // namespace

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
