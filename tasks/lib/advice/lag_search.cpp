#include "tasks/lib/advice/lag_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "tasks/lib/advice/correlation.hpp"

namespace cellflow {
namespace {

using Verdict = LagEstimate::Verdict;

constexpr double least_r = 0.3;
constexpr double largest_margin = 0.5;  ///< in seconds, or half a sample if that is more
constexpr double most_products = 2e7;   ///< a long log gets a coarser grid, so that the search stays quick

/// Both signals are averaged onto evenly spaced points.
struct Grid {
    double step = 0;
    double sample_step = 0;  ///< of the slower signal
    std::size_t width = 1;   ///< of the moving mean that takes out noise, in points
    std::size_t points = 0;
    double first_lag = 0;
};

/// The moving mean of a series, or the change of that mean within its own width. It is `2 * width` points shorter.
std::vector<double> smoothed(const std::vector<double>& series, std::size_t width, bool takes_changes) {
    std::vector<double> sums(series.size() + 1);
    for (std::size_t i = 0; i < series.size(); ++i) sums[i + 1] = sums[i] + (series[i] - series[0]);
    std::vector<double> result(series.size() - 2 * width);
    for (std::size_t i = 0; i < result.size(); ++i) {
        const double earlier = sums[i + width] - sums[i];
        result[i] = takes_changes ? sums[i + 2 * width] - sums[i + width] - earlier : earlier;
    }
    return result;
}

/// The place of the parabola's top through a peak and its neighbours.
double refined(const std::vector<double>& r, std::size_t peak) {
    if (peak == 0 || peak + 1 == r.size()) return static_cast<double>(peak);
    const double curvature = r[peak - 1] - 2 * r[peak] + r[peak + 1];
    return static_cast<double>(peak) + (curvature == 0 ? 0 : (r[peak - 1] - r[peak + 1]) / (2 * curvature));
}

/// Follows one hill of the correlation in any part of the log.
struct Hill {
    const Correlation& correlation;
    double sign = 1;
    std::size_t first = 0;  ///< its lags
    std::size_t end = 0;

    double top(const std::vector<double>& r) const {
        const auto begin = r.begin() + static_cast<std::ptrdiff_t>(first);
        const auto best = std::ranges::max_element(begin, begin + static_cast<std::ptrdiff_t>(end - first), {},
                                                   [&](double each) { return sign * each; });
        return refined(r, best - r.begin());
    }

    /// The top in these parts, and its standard error; both in points of the grid.
    std::pair<double, double> jackknife(std::size_t first_part, std::size_t end_part) const {
        std::vector<double> tops;
        for (std::size_t part = first_part; part < end_part; ++part)
            tops.push_back(top(correlation.r(first_part, end_part, part)));
        const auto count = static_cast<double>(tops.size());
        const double mean = std::accumulate(tops.begin(), tops.end(), 0.0) / count;
        double squares = 0;
        for (const double each : tops) squares += (each - mean) * (each - mean);
        return {top(correlation.r(first_part, end_part)), std::sqrt(squares * (count - 1) / count)};
    }

    double height(std::size_t first_part, std::size_t end_part) const {
        const std::vector<double> r = correlation.r(first_part, end_part);
        return sign * r[static_cast<std::size_t>(std::lround(top(r)))];
    }
};

/// The hills that are about as high as the highest. A hill ends where r has fallen to half of that height.
std::vector<Hill> best_hills(const Correlation& correlation) {
    const std::vector<double> r = correlation.r(0, Correlation::parts);
    const auto [least, greatest] = std::ranges::minmax(r);
    const auto fits_as_well = [](double each, double best) { return 1 - each < 1.2 * (1 - best) + 0.03; };
    // A signal may fall when the reference rises, as oxygen does.
    const double sign = fits_as_well(greatest, -least) ? 1 : -1;
    const double best = sign > 0 ? greatest : -least;
    std::vector<Hill> hills;
    for (std::size_t first = 0, end = 0; first < r.size(); first = end + 1) {
        double height = -1;
        for (end = first; end < r.size() && sign * r[end] >= best / 2; ++end) height = std::max(height, sign * r[end]);
        if (end > first && fits_as_well(height, best)) hills.push_back({correlation, sign, first, end});
    }
    return hills;
}

/// Drift moves the lag steadily, so each third of the log must have a clear lag, and the middle one must lie between.
bool is_drifting(const Hill& hill, const Grid& grid, LagEstimate& estimate) {
    constexpr std::size_t third = Correlation::parts / 3;
    std::array<double, 3> lags{};
    double error = 0;
    for (std::size_t i = 0; i < lags.size(); ++i) {
        if (hill.height(i * third, (i + 1) * third) < 2 * least_r) return false;
        const auto [top, own_error] = hill.jackknife(i * third, (i + 1) * third);
        lags[i] = grid.first_lag + top * grid.step;
        error = std::max(error, own_error * grid.step);
    }
    const double drift = std::abs(lags[2] - lags[0]);
    if (drift <= std::max({0.2, grid.sample_step / 5, 6 * error})) return false;
    if (std::abs(lags[1] - (lags[0] + lags[2]) / 2) > 0.6 * drift) return false;
    estimate.first_and_last_third = {lags[0], lags[2]};
    estimate.margin = std::min(estimate.margin, error);
    return true;
}

LagEstimate estimate_from(const Correlation& correlation, const Grid& grid, double expected) {
    const std::vector<double> r = correlation.r(0, Correlation::parts);
    const std::vector<Hill> hills = best_hills(correlation);
    if (hills.empty()) return {Verdict::too_flat};
    std::vector<double> lags;
    lags.reserve(hills.size());
    for (const Hill& hill : hills) lags.push_back(grid.first_lag + hill.top(r) * grid.step);
    // A reading lags, so a lag below zero is the last choice.
    const auto distance = [&](double lag) { return std::pair(lag < -largest_margin, std::abs(lag - expected)); };
    const auto nearest = static_cast<std::size_t>(std::ranges::min_element(lags, {}, distance) - lags.begin());
    const Hill& hill = hills[nearest];
    const double height = hill.height(0, Correlation::parts);
    LagEstimate estimate{Verdict::found, lags[nearest], hill.sign * height,
                         3 * hill.jackknife(0, Correlation::parts).second * grid.step};
    // By chance, r is about 1 over the root of the number of independent points.
    const double chance = std::sqrt(2 * static_cast<double>(grid.width) / static_cast<double>(grid.points));
    if (height < std::max(least_r, std::min(4 * chance, 0.9))) return {Verdict::too_flat, no_value, estimate.r};
    if (hill.top(r) == 0 || hill.top(r) == static_cast<double>(r.size() - 1))
        return {Verdict::at_edge, no_value, estimate.r};
    if (is_drifting(hill, grid, estimate)) {
        estimate.verdict = Verdict::drifting;
    } else if (estimate.margin > std::max(largest_margin, grid.sample_step / 2)) {
        estimate.verdict = Verdict::imprecise;
    } else if (lags.size() > 1) {
        estimate.verdict = Verdict::periodic;
        estimate.other_lag = lags[nearest + 1 < lags.size() ? nearest + 1 : nearest - 1];
    }
    return estimate;
}

}  // namespace

LagEstimate find_lag(const Trace& reference, const Trace& signal, Interval range, double expected) {
    if (reference.size() < Correlation::parts || signal.size() < Correlation::parts) return {};
    // All times are those of the reference.
    const double signal_start = to_seconds(signal.origin_ns() - reference.origin_ns());
    const double from = std::max(0.0, signal_start - range.high);
    const double length = std::min(reference.length(), signal_start + signal.length() - range.low) - from;
    // At every lag, most of the two signals must overlap.
    const double reach = std::min(length, signal.length()) / 3;
    range = {std::max(range.low, expected - reach), std::min(range.high, expected + reach)};
    if (!(reach > 0)) return {};

    const auto [fast, slow] = std::minmax({reference.mean_step(), signal.mean_step()});
    Grid grid{.step = std::max({fast, 0.01, std::sqrt(length * (range.high - range.low) / most_products)}),
              .sample_step = slow};
    grid.width = static_cast<std::size_t>(std::ceil(std::max(slow, 0.5) / grid.step - 0.01));
    grid.points = static_cast<std::size_t>(length / grid.step);
    grid.first_lag = std::floor(range.low / grid.step - 1) * grid.step;
    const auto lags = static_cast<std::size_t>(std::ceil((range.high - grid.first_lag) / grid.step));
    if (grid.points < Correlation::parts + 2 * grid.width || lags < 4) return {};

    const double y_from = from + grid.first_lag - signal_start;
    const std::vector<double> x = reference.means(from, grid.step, grid.points);
    const std::vector<double> y = signal.means(y_from, grid.step, grid.points + lags);
    const auto is_constant = [](const std::vector<double>& series) {
        const auto [least, greatest] = std::ranges::minmax(series);
        return greatest - least <= 1e-9 * std::abs(greatest);
    };
    if (is_constant(x) || is_constant(y)) return {Verdict::too_flat};
    const auto index_in_y = [&](double time, std::size_t less) {
        const double index = std::round((time - y_from) / grid.step) - static_cast<double>(less);
        return static_cast<std::size_t>(std::clamp(index, 0.0, static_cast<double>(y.size() - 2 * grid.width)));
    };
    const auto estimate = [&](bool takes_changes) {
        const Correlation correlation(smoothed(x, grid.width, takes_changes), smoothed(y, grid.width, takes_changes),
                                      index_in_y(0, 0), index_in_y(signal.length(), 2 * grid.width));
        LagEstimate found = estimate_from(correlation, grid, expected);
        found.is_of_changes = takes_changes;
        return found;
    };
    const LagEstimate of_levels = estimate(false);
    const LagEstimate of_changes = estimate(true);
    return of_changes.margin < of_levels.margin ? of_changes : of_levels;
}

}  // namespace cellflow
