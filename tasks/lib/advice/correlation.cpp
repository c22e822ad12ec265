#include "tasks/lib/advice/correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "conversions/elementary.hpp"

namespace cellflow {
namespace {

CELLFLOW_VECTORISED double dot_product(const double* a, const double* b, std::size_t count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = 0; i < count; ++i) sum += a[i] * b[i];
    return sum;
}

/// Subtracts the series' mean, so that its sums do not cancel. Returns the running sums of it and of its squares.
std::pair<std::vector<double>, std::vector<double>> centre(std::vector<double>& series) {
    const double mean = std::accumulate(series.begin(), series.end(), 0.0) / static_cast<double>(series.size());
    std::vector<double> sums(series.size() + 1);
    std::vector<double> squares(series.size() + 1);
    for (std::size_t i = 0; i < series.size(); ++i) {
        series[i] -= mean;
        sums[i + 1] = sums[i] + series[i];
        squares[i + 1] = squares[i] + series[i] * series[i];
    }
    return {std::move(sums), std::move(squares)};
}

}  // namespace

Correlation::Correlation(std::vector<double> x, std::vector<double> y, std::size_t y_first, std::size_t y_end)
    : lags_(y.size() - x.size() + 1), sums_(parts * lags_) {
    const auto [x_sums, x_squares] = centre(x);
    const auto [y_sums, y_squares] = centre(y);
    for (std::size_t part = 0; part < parts; ++part) {
        for (std::size_t lag = 0; lag < lags_; ++lag) {
            const std::size_t first = std::max(x.size() * part / parts, y_first - std::min(lag, y_first));
            const std::size_t end = std::min(x.size() * (part + 1) / parts, y_end - std::min(lag, y_end));
            if (first >= end) continue;
            sums_[part * lags_ + lag] = {static_cast<double>(end - first),
                                         x_sums[end] - x_sums[first],
                                         y_sums[end + lag] - y_sums[first + lag],
                                         x_squares[end] - x_squares[first],
                                         y_squares[end + lag] - y_squares[first + lag],
                                         dot_product(&x[first], &y[first + lag], end - first)};
        }
    }
}

std::vector<double> Correlation::r(std::size_t first, std::size_t end, std::size_t left_out) const {
    std::vector<double> all(lags_);
    for (std::size_t lag = 0; lag < lags_; ++lag) {
        Sums sum;
        for (std::size_t part = first; part < end; ++part) {
            const Sums& own = sums_[part * lags_ + lag];
            if (part != left_out)
                sum = {sum.count + own.count, sum.x + own.x,   sum.y + own.y,
                       sum.xx + own.xx,       sum.yy + own.yy, sum.xy + own.xy};
        }
        const double x_spread = sum.xx - sum.x * sum.x / sum.count;
        const double y_spread = sum.yy - sum.y * sum.y / sum.count;
        constexpr double rounding = 1e-9;
        if (x_spread > rounding * sum.xx && y_spread > rounding * sum.yy)
            all[lag] = std::clamp((sum.xy - sum.x * sum.y / sum.count) / std::sqrt(x_spread * y_spread), -1.0, 1.0);
    }
    return all;
}

}  // namespace cellflow
