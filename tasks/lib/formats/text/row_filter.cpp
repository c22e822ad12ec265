#include "tasks/lib/formats/text/row_filter.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/number.hpp"

namespace cellflow {
namespace {

bool starts_remark(std::string_view cell) {
    static constexpr std::string_view starts[] = {"#",   "%",       "//",  "total", "sum", "mean",
                                                  "avg", "average", "min", "max",   "std", "count"};
    const std::string word = lowered(cell);
    return std::ranges::any_of(starts, [&](std::string_view start) { return word.starts_with(start); });
}

bool is_word(std::string_view cell) { return kind_of(cell) == CellKind::text; }

std::optional<double> number_in(std::string_view cell) {
    double value = 0;
    return read_double(cell, '.', value) || read_double(cell, ',', value) ? std::optional(value) : std::nullopt;
}

bool has_decimal_mark(std::string_view cell) { return cell.find_first_of(".,") != std::string_view::npos; }

/// Empty cells at the end count too.
std::size_t written_cells(const Line& line, char separator) {
    std::size_t cells = 1;
    bool is_quoted = false;
    for (const char c : line.text) {
        is_quoted = is_quoted != (c == '"');
        cells += c == separator && !is_quoted ? 1 : 0;
    }
    return cells;
}

/// The number of cells that the most rows have.
std::size_t usual_written_cells(const TextLayout& layout) {
    std::map<std::size_t, std::size_t> rows_by_cells{{0, 0}};
    for (const SampleLine& line : layout.sample) ++rows_by_cells[written_cells(line.line(), layout.separator)];
    return std::ranges::max_element(rows_by_cells, {}, [](const auto& entry) { return entry.second; })->first;
}

}  // namespace

bool RowFilter::is_remark(const Line& line, Cells cells) const {
    const std::string_view first = cells[0];
    if (Decimal number; read_decimal(first, '.', number)) return false;
    const bool rows_have_labels = layout_->columns[0].kind == CellKind::text;
    if (is_word(first) && (rows_have_labels ? same_name(first, "total") : starts_remark(first))) return true;
    if (!std::ranges::all_of(cells, [](std::string_view cell) { return cell.empty() || is_word(cell); })) return false;
    // Where times come from a period, a line with a word in every column is a garbled sample, and takes one period.
    const bool could_be_sample = time_->kind == TimeColumns::Kind::period && cells.size() == layout_->columns.size();
    return !could_be_sample || repeats_head(line, cells);
}

void RowFilter::study_rows() {
    numeric_width_ = layout_->numeric_width();
    full_width_ = std::max(numeric_width_, usual_written_cells(*layout_));
    ranges_.assign(layout_->columns.size(), {HUGE_VAL, -HUGE_VAL});
    CellSplitter splitter(layout_->separator);
    for (const SampleLine& line : layout_->sample) {
        const Cells cells = splitter.split(line.line());
        const bool is_full =
            cells.size() >= numeric_width_ || written_cells(line.line(), layout_->separator) >= full_width_;
        if (!cells.empty() && &line != &layout_->sample.back())
            ++(has_decimal_mark(cells.back()) ? rows_ending_in_decimals_ : rows_ending_otherwise_);
        ++(is_full ? full_rows_ : short_rows_);
        for (std::size_t i = 0; is_full && i < std::min(cells.size(), ranges_.size()); ++i) {
            if (const auto value = number_in(cells[i]))
                ranges_[i] = {std::min(ranges_[i].first, *value), std::max(ranges_[i].second, *value)};
        }
    }
}

/// Some loggers leave out the last cells of a row when they have no sample. But a row is also short if two of its cells
/// have run together, and then every later value stands in its neighbour's column.
bool RowFilter::has_lost_a_separator(const Line& line, Cells cells) const {
    if (written_cells(line, layout_->separator) >= full_width_) return false;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const bool is_plain = cells[i].empty() || number_in(cells[i]) || is_failure_mark(cells[i]);
        const bool is_odd =
            kind_of(cells[i]) != layout_->columns[i].kind || cells[i].find(' ') != std::string_view::npos;
        if (layout_->columns[i].kind == CellKind::number && !is_plain && is_odd) return true;
    }
    if (cells.size() >= numeric_width_ || short_rows_ >= full_rows_) return false;
    if (full_rows_ >= 20 * std::max<std::size_t>(short_rows_, 1)) return true;  // this logger writes every cell
    const std::size_t last = cells.size() - 1;
    const std::optional<double> value = number_in(cells[last]);
    const auto distance = [&](std::size_t i) {
        return std::max({ranges_[i].first - *value, *value - ranges_[i].second, 0.0});
    };
    return value && last > 0 && distance(last) > 4 * distance(last + 1);
}

std::string_view RowFilter::width_error(const Line& line, Cells cells) const {
    const std::size_t width = layout_->columns.size();
    if (cells.size() == width || layout_->is_workbook) return {};
    if (cells.size() < width && layout_->separator != blanks && has_lost_a_separator(line, cells))
        return "it has too few cells, and two of them may have run together";
    // A text note in the last column may be absent or contain separators. Neither case shifts a number to another
    // column.
    const CellKind last = layout_->columns.back().kind;
    const bool last_is_used = !used_->empty() && used_->back() + 1 == width;
    const bool ends_in_note = (last == CellKind::text || last == CellKind::empty) && !last_is_used;
    if (cells.size() < width) {
        const bool placed = layout_->separator != blanks || (ends_in_note && cells.size() + 1 == width);
        return placed ? "" : "it has too few cells, and between blanks it is not known which are missing";
    }
    if (ends_in_note && is_word(cells[width - 1])) return {};
    const bool could_be_shifted = std::ranges::count(layout_->columns, CellKind::text, &LayoutColumn::kind) > 0;
    return !could_be_shifted && is_word(cells[width]) ? "" : "it has more cells than the header";
}

bool RowFilter::has_lost_digits(Cells cells, double value_before) const {
    constexpr std::size_t rows_for_a_habit = 20;
    constexpr double least_fall = 5;  // a lost digit divides the value by ten
    const bool has_habit = rows_ending_in_decimals_ >= rows_for_a_habit && rows_ending_otherwise_ == 0;
    if (!has_habit || used_->empty() || used_->back() + 1 != cells.size() || has_decimal_mark(cells.back()))
        return false;
    const double value = number_in(cells.back()).value_or(0);
    return value != 0 && least_fall * std::abs(value) < std::abs(value_before);
}

bool RowFilter::looks_like_data(Cells cells) const {
    const auto text_columns = std::ranges::count(layout_->columns, CellKind::text, &LayoutColumn::kind);
    return cells[0].find_first_of("0123456789") != std::string_view::npos &&
           std::ranges::count_if(cells.subspan(1), is_word) <= text_columns;
}

bool RowFilter::repeats_head(const Line& line, Cells cells) const {
    if (std::ranges::count(layout_->head, line.text) > 0) return true;
    if (std::ranges::any_of(cells, [](std::string_view cell) { return is_value(kind_of(cell)); })) return false;
    if (repeats_names(line)) return true;
    refuse_new_units(line, cells);
    return false;
}

bool RowFilter::repeats_names(const Line& line) const {
    std::vector<Heading> now;
    for (const std::string& cell : heading_cells({std::string(line.text)}, layout_->separator, layout_->code_page)) {
        if (now.size() < max_columns) now.push_back(read_heading(cell));
    }
    std::vector<std::size_t> needed = *used_;
    if (time_->column) needed.push_back(*time_->column);
    const auto before = [&](std::size_t i) { return read_heading(layout_->columns[i].whole); };
    const auto named =
        std::ranges::count_if(needed, [&](std::size_t i) { return find_named(now, before(i).name).has_value(); });
    if (named < std::clamp<std::ptrdiff_t>(std::ssize(needed), 1, 2)) return false;
    for (const std::size_t i : needed) {
        const bool in_place = i < now.size() && same_name(now[i].name, before(i).name);
        if (!in_place || (now[i].unit != before(i).unit && layout_->header_line != 0)) refuse_change(line, before(i));
    }
    return true;
}

void RowFilter::refuse_new_units(const Line& line, Cells cells) const {
    const auto unit_at = [&](std::size_t i) { return as_utf8(cell_at(cells, i), layout_->code_page); };
    const auto could_be_unit = [&](std::size_t i) {
        return layout_->columns[i].unit.empty() || looks_like_unit(unit_at(i));
    };
    if (layout_->units_line == 0 || !std::ranges::all_of(*used_, could_be_unit)) return;
    for (const std::size_t i : *used_) {
        const LayoutColumn& column = layout_->columns[i];
        if (!column.unit.empty() && read_unit(unit_at(i)) != column.unit) refuse_change(line, column);
    }
}

void RowFilter::refuse_change(const Line& line, const Heading& column) const {
    refuse("{}:{}: a new header moves or changes the column '{}': split the file there", layout_->file, line.number,
           excerpt(column.whole));
}

}  // namespace cellflow
