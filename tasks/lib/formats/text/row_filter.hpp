#pragma once

#include <string_view>
#include <vector>

#include "tasks/lib/formats/text/time_columns.hpp"

namespace cellflow {

/// Distinguishes a log's data rows from its other lines: remarks, totals, repeated headers and garbled lines.
class RowFilter {
public:
    /// The arguments must outlive this object. `used` lists the columns that are read, in ascending order.
    RowFilter(const TextLayout& layout, const TimeColumns& time, const std::vector<std::size_t>& used)
        : layout_(&layout), time_(&time), used_(&used) {}

    /// Learns what is usual from the layout's sample. Call it before `width_error`.
    void study_rows();

    /// Whether the line is a comment, a line of totals or a line of words. Such a line does not stand for a sample.
    bool is_remark(const Line& line, Cells cells) const;

    /// Returns the reason why the cells cannot be matched with the columns, or an empty string if they match.
    std::string_view width_error(const Line& line, Cells cells) const;

    /// Whether a line with no line end has lost digits of its last cell, and that cell is used. Such a cell lacks the
    /// decimal mark that the log's first rows all have, and is far smaller than `value_before` in the row before it.
    bool has_lost_digits(Cells cells, double value_before) const;

    /// Whether a line that cannot be read was probably a row, and not a remark or an event.
    bool looks_like_data(Cells cells) const;

    /// Whether the line repeats the header, as a logger writes it after a restart. Throws InputError if a used column
    /// has moved or changed its unit, because every later row would be misread.
    bool repeats_head(const Line& line, Cells cells) const;

private:
    bool has_lost_a_separator(const Line& line, Cells cells) const;
    bool repeats_names(const Line& line) const;
    void refuse_new_units(const Line& line, Cells cells) const;
    [[noreturn]] void refuse_change(const Line& line, const Heading& column) const;

    const TextLayout* layout_;
    const TimeColumns* time_;
    const std::vector<std::size_t>* used_;
    std::size_t full_rows_ = 0;  ///< of the sample
    std::size_t short_rows_ = 0;
    std::size_t rows_ending_in_decimals_ = 0;
    std::size_t rows_ending_otherwise_ = 0;
    std::size_t numeric_width_ = 0;  ///< up to the last column of numbers
    std::size_t full_width_ = 0;     ///< the same, or more if most rows go on with a note or a last separator
    std::vector<std::pair<double, double>> ranges_;  ///< of each column, in the sample's full rows
};

}  // namespace cellflow
