#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/text/row_clock.hpp"

namespace cellflow {

/// The quick way through nearly every row: one pass, where all the cells are there, none is quoted, and each that is
/// used is a plain number. It declines any other row, and gives what the general way would for those that it takes.
class PlainRows {
public:
    PlainRows() = default;
    /// The conventions and the clock must outlive this.
    PlainRows(const Layout& layout, const std::vector<std::size_t>& used, const TimeColumns& time,
              const Conventions& conventions, RowClock& clock);

    /// Fills in the row's time and values, or returns false.
    bool read(const Line& line, Frame& frame, std::size_t row);

private:
    enum class Role : std::uint8_t { unused, value, time_number, time_text };

    char separator_ = blanks;
    std::vector<Role> roles_;  ///< for each column; none if no row of this log is plain
    std::vector<std::string_view> time_cells_;
    bool time_is_number_ = false;
    bool time_is_first_ = false;
    const Conventions* conventions_ = nullptr;
    RowClock* clock_ = nullptr;
};

}  // namespace cellflow
