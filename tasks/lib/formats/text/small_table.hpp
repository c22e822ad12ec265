#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plugins/registry/stream_settings.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/os/byte_source.hpp"
#include "tasks/lib/formats/text/warnings.hpp"

namespace cellflow {

inline constexpr std::size_t most_table_cells = 4'000'000;

/// A table that is read whole, such as a calibration's points.
struct SmallTable {
    std::vector<Column> columns;       ///< an empty or bad cell is NaN, with its flag
    std::vector<std::uint64_t> lines;  ///< of each row in the file
};

/// Reads as any text log, but needs no time. Gives every column of numbers, and every row that has one.
/// Throws InputError.
SmallTable read_small_table(ByteSource source, const StreamSettings& settings, const Warn& warn);

}  // namespace cellflow
