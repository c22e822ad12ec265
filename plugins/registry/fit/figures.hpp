#pragma once

#include "plugins/registry/fit/least_squares.hpp"
#include "plugins/registry/settings/document.hpp"

/// Fitted figures as they go into a cell file.
namespace cellflow {

/// Ten digits are far more than any calibration knows. Terms that cancel each other need more.
Node rounded(double number, int digits = 10);
Node rounded(const std::vector<double>& numbers, int digits = 10);
Node figure_with_unit(double value, std::string_view unit);

/// `[least, greatest]`, never rounded inwards, so that every point lies within it.
Node range_of(const Series& values);

/// `[[x, y], …]` in order. Points whose x agree within `merged` of it, as repeated runs do, become their mean.
Node table_through(const Series& x, const Series& y, double merged = 0);

}  // namespace cellflow
