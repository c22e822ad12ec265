#include "tasks/lib/results/table_printer.hpp"

#include <algorithm>
#include <cmath>

#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {

TablePrinter::TablePrinter(std::vector<TableStream> streams, const OutputFile& output)
    : streams_(std::move(streams)), output_(&output), statuses_(streams_.size()) {
    for (std::size_t i = 0; i < streams_.size(); ++i) {
        if (has_totals(streams_[i].columns)) streams_with_totals_.push_back(i);
    }
}

std::vector<std::string> table_headings(const std::vector<TableStream>& streams, bool dates) {
    std::vector<std::string> headings = {time_heading(dates)};
    for (const TableStream& stream : streams) {
        for (const Column& column : stream.columns) headings.push_back(stream.name + '.' + heading_of(column));
        headings.push_back(stream.name + ".status");
    }
    for (const TableStream& stream : streams) {
        if (has_totals(stream.columns)) headings.push_back(stream.name + ".total_status");
    }
    return headings;
}

std::string TablePrinter::header(bool dates) const {
    std::string line;
    for (const std::string& heading : table_headings(streams_, dates)) line += csv_cell(heading) + ',';
    line.back() = '\n';
    return line;
}

/// Makes sure that `bytes` more bytes fit after `out`. The buffer may move, so the function returns the new `out`.
char* TablePrinter::room(char* out, std::size_t bytes) {
    const std::size_t used = out - text_.data();
    if (used + bytes > text_.size()) text_.resize(2 * (used + bytes));
    return text_.data() + used;
}

void TablePrinter::print(std::span<const Word> lines, bool dates) {
    if (!std::exchange(begun_, true)) output_->write(header(dates));
    char* out = text_.data();
    for (auto word = lines.begin(); word != lines.end();) {
        out = room(out, longest_number_text + 1);
        const std::int64_t time_ns = word++->integer;
        out = dates ? write_date(out, time_ns) : write_seconds(out, time_ns);
        for (const TableStream& stream : streams_) {
            const StatusCells* status = statuses_[&stream - streams_.data()] = word++->status;
            const std::size_t columns = stream.columns.size();
            out = room(out, columns * (longest_number_text + 1) + (status != nullptr ? status->row.size() : 0) + 2);
            if (status == nullptr) {
                out = std::fill_n(out, columns + 1, ',');
                continue;
            }
            for (std::size_t i = 0; i < columns; ++i, ++word) {
                *out++ = ',';
                if (std::isfinite(word->number)) out = write_number(out, word->number);
            }
            *out++ = ',';
            out = std::ranges::copy(status->row, out).out;
        }
        for (const std::size_t i : streams_with_totals_) {
            const std::string_view cell = statuses_[i] != nullptr ? statuses_[i]->totals : std::string_view();
            out = room(out, cell.size() + 2);
            *out++ = ',';
            out = std::ranges::copy(cell, out).out;
        }
        *out++ = '\n';
    }
    output_->write({text_.data(), out});
}

}  // namespace cellflow
