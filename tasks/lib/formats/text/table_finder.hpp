#pragma once

#include <optional>
#include <vector>

#include "tasks/lib/formats/text/row_shape.hpp"

namespace cellflow {

/// Where in a log's first lines its table lies.
struct Table {
    char separator = ',';
    std::vector<RowShape> rows;
    std::optional<std::size_t> header;  ///< each an index into `rows`
    std::optional<std::size_t> units;
    std::size_t first_row = 0;  ///< the size of `rows` if there is none
    bool certain = false;       ///< more lines are unlikely to change this
};

/// Tries each separator, and each line that could be the header, and takes the pair that accounts for the most.
Table find_table(const std::vector<SampleLine>& sample, const TextRequest& request);

}  // namespace cellflow
