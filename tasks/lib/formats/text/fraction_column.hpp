#pragma once

#include "tasks/lib/formats/text/time_columns.hpp"

namespace cellflow {

/// Looks for a column that holds the fraction of the second, and notes it in `time`.
///
/// The column must have a unit of time, and values under one second. Either its name says what it is, or the times
/// repeat without it and rise with it. An injector's pulse width does neither.
void find_fraction_column(const TextLayout& layout, TimeColumns& time);

}  // namespace cellflow
