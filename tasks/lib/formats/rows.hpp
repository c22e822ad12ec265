#pragma once

#include <vector>

#include "proto/frame.hpp"

namespace cellflow {

/// Overwrites `part` with the rows of `whole` from `first` up to `last`. `restart` stays with the first row of the
/// whole, and `end` with its last.
void copy_rows(const Frame& whole, std::size_t first, std::size_t last, Frame& part);

/// Adds to `columns` each name and unit of the frame's that is not yet there, up to the limit.
void add_new_columns(const Frame& frame, std::vector<Column>& columns);

}  // namespace cellflow
