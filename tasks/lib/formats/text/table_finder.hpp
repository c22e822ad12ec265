#pragma once

#include <optional>
#include <vector>

#include "tasks/lib/formats/text/row_shape.hpp"

namespace cellflow {

/// The position of the table within a log's first lines.
struct Table {
    char separator = ',';
    std::vector<RowShape> rows;
    std::optional<std::size_t> header;  ///< `header`, `units` and `first_row` are indexes into `rows`
    std::optional<std::size_t> units;
    std::size_t first_row = 0;  ///< equals the size of `rows` if there is no row of data
    bool certain = false;       ///< true if more lines are unlikely to change the result
};

/// Finds the table. Tries each separator and each possible header line, and takes the pair that fits the sample best.
Table find_table(const std::vector<SampleLine>& sample, const TextRequest& request);

}  // namespace cellflow
