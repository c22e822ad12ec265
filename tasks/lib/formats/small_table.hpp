#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plugins/registry/fit/calibration.hpp"
#include "plugins/registry/stream_settings.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/warnings.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

inline constexpr std::size_t max_table_cells = 4'000'000;

/// A table that is read whole, such as a calibration's points.
struct SmallTable {
    std::vector<Column> columns;       ///< the numeric columns; an empty or bad cell is NaN, and has a flag
    std::vector<std::uint64_t> lines;  ///< the line number of each row in the file
};

/// Reads a table like any text log, but needs no time column. Returns every numeric column, and every row that has at
/// least one number. Throws InputError.
SmallTable read_small_table(ByteSource source, const StreamSettings& settings, const Warn& warn);

/// The table in the form that a Calibration takes.
std::vector<TableColumn> calibration_columns(const SmallTable& table);

}  // namespace cellflow
