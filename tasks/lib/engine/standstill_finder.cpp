#include "tasks/lib/engine/standstill_finder.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "conversions/elementary.hpp"

namespace cellflow {
namespace {

constexpr std::int64_t least_frozen_ns = 3'000'000'000;
constexpr double rest_share = 0.02;     ///< of the signal's mean magnitude
constexpr double coarse_share = 0.005;  ///< a reading is coarse if its resolution is over this share of its value

struct Spread {
    double least_change = HUGE_VAL;
    double greatest = -HUGE_VAL;
    double magnitudes = 0;
};

/// Of all values but the first.
CELLFLOW_VECTORISED Spread spread_of(std::span<const double> values) {
    double least_change = HUGE_VAL;
    double greatest = -HUGE_VAL;
    double magnitudes = 0;
#pragma omp simd reduction(min : least_change) reduction(max : greatest) reduction(+ : magnitudes)
    for (std::size_t i = 1; i < values.size(); ++i) {
        const double change = std::abs(values[i] - values[i - 1]);
        least_change = change < least_change ? change : least_change;
        greatest = values[i] > greatest ? values[i] : greatest;
        magnitudes += std::abs(values[i]);
    }
    return {least_change, greatest, magnitudes};
}

}  // namespace

std::size_t StandstillFinder::skip_changing(std::span<const double> values) {
    if (values.size() <= 2 * kept_runs || run_.samples != 1 || values[0] == run_.value) return 0;
    const Spread spread = spread_of(values);
    if (spread.least_change == 0) return 0;
    // The samples that are left fill the ring anew.
    const std::size_t count = values.size() - kept_runs - 1;
    const Spread left = spread_of(values.subspan(count - 1));
    resolution_ = std::min(resolution_, spread.least_change);
    greatest_ = std::max({greatest_, values[0], spread.greatest});
    magnitudes_ += std::abs(values[0]) + spread.magnitudes - left.magnitudes;
    runs_ += count;
    keep_run(false, values[0]);
    run_ = {.value = NAN};
    return count;
}

bool StandstillFinder::is_at_rest() const {
    return std::abs(run_.value) * static_cast<double>(runs_) <= rest_share * magnitudes_;
}

/// The fourth differences of a smooth signal keep their sign, while those of noise change it in four steps of five.
/// Rounding alone makes them at most 8 times the resolution.
bool StandstillFinder::was_noisy() const {
    if (runs_ < kept_runs / 2) return false;
    std::vector<double> differences;
    for (std::uint64_t run = runs_ - std::min<std::uint64_t>(runs_, kept_runs); run < runs_; ++run)
        differences.push_back(values_[run % kept_runs]);
    for (int order = 0; order < 4; ++order) {
        std::adjacent_difference(differences.begin(), differences.end(), differences.begin());
        differences.erase(differences.begin());
    }
    std::size_t swings = 0;
    for (std::size_t i = 1; i < differences.size(); ++i) {
        const double swing = std::min(std::abs(differences[i - 1]), std::abs(differences[i]));
        if (differences[i - 1] * differences[i] < 0 && swing > 8.5 * resolution_) ++swings;
    }
    return 4 * swings >= differences.size();
}

/// Whether the present run is `factor` times as long as any recent run, although the signal should be noisy.
bool StandstillFinder::has_lost_noise(std::uint64_t factor) const {
    const bool is_coarse = resolution_ > coarse_share * std::abs(run_.value);
    return run_.samples >= factor * std::ranges::max(lengths_) && !is_at_rest() && !is_coarse && was_noisy();
}

std::optional<Standstill> StandstillFinder::current() const {
    Standstill found = run_;
    found.usual_samples = std::ranges::max(lengths_);
    found.is_frozen = run_.to_ns - run_.from_ns >= least_frozen_ns && stands_still();
    const bool is_flat_top = run_.value >= greatest_ && has_lost_noise(least_samples);
    return found.is_frozen || is_flat_top ? std::optional(found) : std::nullopt;
}

}  // namespace cellflow
