#pragma once

#include "plugins/registry/fit/assessment.hpp"

namespace cellflow::report {

/// Returns the rows of a table: a heading row, then one row for each calibration point with its residual.
std::vector<std::vector<std::string>> point_rows(const Assessment& assessment);

/// The worst residual, the standard error and r², as label and text.
std::vector<std::vector<std::string>> statistics_rows(const Assessment& assessment);

/// A calibration's page: the curve, the residuals, every point, and the meter's table.
std::string fit_report(const std::string& title, const std::string& table_file, const Assessment& assessment);

}  // namespace cellflow::report
