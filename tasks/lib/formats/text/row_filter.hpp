#pragma once

#include <string_view>
#include <vector>

#include "tasks/lib/formats/text/time_columns.hpp"

namespace cellflow {

/// Tells a log's rows from whatever else stands among them: remarks, totals, repeated headers and garbled lines.
class RowScreen {
public:
    /// The arguments must outlive this. `used` are the columns that are read, in order.
    RowScreen(const Layout& layout, const TimeColumns& time, const std::vector<std::size_t>& used)
        : layout_(&layout), time_(&time), used_(&used) {}

    /// A comment, a line of totals or a line of words: no sample was taken there.
    bool is_remark(const Line& line, Cells cells) const;

    /// Why the cells cannot be matched with the columns; empty if they can.
    std::string_view misfit(Cells cells) const;

    /// A logger that restarts writes its header again. Throws InputError if a column that is used has moved or changed
    /// its unit, since every later row would be misread.
    bool repeats_head(const Line& line, Cells cells) const;

private:
    bool repeats_names(const Line& line) const;
    void refuse_new_units(const Line& line, Cells cells) const;
    [[noreturn]] void refuse_change(const Line& line, const Heading& column) const;

    const Layout* layout_;
    const TimeColumns* time_;
    const std::vector<std::size_t>* used_;
};

}  // namespace cellflow
