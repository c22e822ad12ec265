#include "tasks/lib/results/stream_rows.hpp"

#include <algorithm>

#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

bool has_flags(const Frame& frame) {
    return !frame.faults.empty() || !frame.row_flags.empty() ||
           std::ranges::any_of(frame.columns, [](const Column& column) { return !column.flags.empty(); });
}

bool flagged_as_row_before(const Frame& frame, std::size_t row) {
    const auto unchanged = [&](const auto& part) {
        return part.flags.empty() || part.flags[row] == part.flags[row - 1];
    };
    if (!frame.row_flags.empty() && frame.row_flags[row] != frame.row_flags[row - 1]) return false;
    return std::ranges::all_of(frame.columns, unchanged) && std::ranges::all_of(frame.faults, unchanged);
}

double shown_value(const Column* column, std::size_t row) {
    const bool absent = column == nullptr || (column->flags_at(row) & (flag::no_sample | flag::bad)) != 0;
    return absent ? no_value : column->values[row];
}

}  // namespace

StreamRows::StreamRows(std::vector<Column> columns, const RowQueue::Limits& limits, SpillFile& spill)
    : columns_(std::move(columns)), sources_(columns_.size()), queue_(limits, spill) {}

void StreamRows::take(const Frame& frame) {
    const bool fell = frame.sequence != 0 && frame.sequence < sequence_;
    if (frame.sequence != 0) sequence_ = frame.sequence;
    const bool restarts = frame.rows() > 0 && !std::exchange(carries_on_, false) && frame.restart;
    if (fell || (restarts && !frame.source_runs_on)) queue_.end_run();
    if (restarts && frame.source_runs_on) queue_.step_back_to(frame.time_ns[0]);

    if (frame.rows() > 0) match_columns(frame);
    const bool flagged = has_flags(frame);
    const StatusCells* status = nullptr;
    const std::size_t width = word::values + sources_.size();
    for (std::size_t first = 0; first < frame.rows();) {
        const std::span<Word> words = queue_.add(std::span(frame.time_ns).subspan(first));
        const std::size_t rows = words.size() / width;
        for (std::size_t i = 0, row = first; i < rows; ++i, ++row) {
            if (row == 0 || (flagged && !flagged_as_row_before(frame, row))) status = status_cells(frame, row);
            words[i * width + word::dates].integer = frame.dates ? 1 : 0;
            words[i * width + word::status].status = status;
        }
        for (std::size_t k = 0; k < sources_.size(); ++k) {
            for (std::size_t i = 0; i < rows; ++i)
                words[i * width + word::values + k].number = shown_value(sources_[k], first + i);
        }
        first += rows;
    }
    if (frame.end) queue_.end_run();
}

void StreamRows::match_columns(const Frame& frame) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        const auto same = [&](const Column& other) {
            return other.name == columns_[i].name && other.unit == columns_[i].unit;
        };
        const bool in_place = i < frame.columns.size() && same(frame.columns[i]);
        const auto found = in_place ? frame.columns.begin() + static_cast<std::ptrdiff_t>(i)
                                    : std::ranges::find_if(frame.columns, same);
        sources_[i] = found == frame.columns.end() ? nullptr : &*found;
    }
}

const StatusCells* StreamRows::status_cells(const Frame& frame, std::size_t row) {
    static const StatusCells good{std::string(name_of(Quality::good))};
    const bool with_totals = has_totals(frame.columns);
    if (!with_totals && frame.faults.empty() && row_flags(frame, row) == 0) return &good;
    return &*status_cells_
                 .insert(
                     {csv_cell(row_status(frame, row)), with_totals ? total_status(flags_of_totals(frame, row)) : ""})
                 .first;
}

}  // namespace cellflow
