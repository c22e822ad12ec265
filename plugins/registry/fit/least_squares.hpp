#pragma once

#include <optional>
#include <valarray>
#include <vector>

namespace cellflow {

/// One value for each calibration point.
using Series = std::valarray<double>;

struct LinearFit {
    std::vector<double> coefficients;  ///< one for each column
    Series fitted;
};

/// The combination of `columns` that is nearest to `y`, by pivoted QR on columns scaled to one length.
/// Nothing where the columns do not determine it, or a value is not finite.
std::optional<LinearFit> try_least_squares(const std::vector<Series>& columns, const Series& y);

/// The same, but throws an InputError that says why there is none.
LinearFit least_squares(const std::vector<Series>& columns, const Series& y);

/// x^first, x^(first + 1), … : `count` columns.
std::vector<Series> powers_of(const Series& x, int first, int count);

double mean_of(const Series& values);

/// sqrt(Σ residual² / (n - parameters)), as in 40 CFR 1065.602(j). NaN if nothing is left to judge by.
double standard_error(const Series& residuals, std::size_t parameters);

/// 1 - Σ(y - fitted)² / Σ(y - mean)²
double r_squared(const Series& y, const Series& fitted);

}  // namespace cellflow
