#pragma once

#include <cstddef>
#include <vector>

namespace cellflow {

/// Pearson's r between two evenly spaced series, for each of a range of lags and for any of the series' parts.
class Correlation {
public:
    static constexpr std::size_t parts = 24;

    /// At lag k, `x[i]` is paired with `y[i + k]`. Only the values of `y` from `y_first` to before `y_end` are used.
    /// The lags go from 0 to `y.size() - x.size()`.
    Correlation(std::vector<double> x, std::vector<double> y, std::size_t y_first, std::size_t y_end);

    /// r for each lag, over the parts of `x` from `first` to before `end`, but without the part `left_out`. It is 0
    /// where a series is constant.
    std::vector<double> r(std::size_t first, std::size_t end, std::size_t left_out = parts) const;

private:
    struct Sums {
        double count = 0;
        double x = 0;
        double y = 0;
        double xx = 0;
        double yy = 0;
        double xy = 0;
    };

    std::size_t lags_;
    std::vector<Sums> sums_;  ///< for each part and lag
};

}  // namespace cellflow
