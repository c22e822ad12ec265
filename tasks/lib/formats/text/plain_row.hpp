#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/text/row_clock.hpp"

namespace cellflow {

/// The fast path that reads nearly every row, in one pass. A row qualifies if all its cells are present, no cell is
/// quoted, and each used cell is a plain number. The result is the same as from the general path, `TextLog::read_row`.
class PlainRows {
public:
    PlainRows() = default;
    /// `conventions` and `clock` must outlive this object.
    PlainRows(const TextLayout& layout, const std::vector<std::size_t>& used, const TimeColumns& time,
              const Conventions& conventions, RowClock& clock);

    /// Fills in the row's time and values. Returns false if the row needs the general path.
    bool read(const Line& line, Frame& frame, std::size_t row);

private:
    enum class Role : std::uint8_t { unused, value, time_number, time_text };

    char separator_ = blanks;
    std::vector<Role> roles_;  ///< one role for each column; empty if the fast path cannot read any row of this log
    std::vector<std::string_view> time_cells_;
    std::size_t numeric_width_ = 0;
    bool time_is_number_ = false;
    bool time_is_first_ = false;
    const Conventions* conventions_ = nullptr;
    RowClock* clock_ = nullptr;
};

}  // namespace cellflow
