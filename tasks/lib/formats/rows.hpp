#pragma once

#include <vector>

#include "proto/frame.hpp"

namespace cellflow {

/// Overwrites `part` with the rows of `whole` from `first` up to, but not including, `last`. The part keeps `restart`
/// only if it has the first row of `whole`, and keeps `end` only if it has the last row.
void copy_rows(const Frame& whole, std::size_t first, std::size_t last, Frame& part);

/// Adds the name and unit of each of the frame's columns to `columns`, unless already present, up to `max_columns`.
void add_new_columns(const Frame& frame, std::vector<Column>& columns);

}  // namespace cellflow
