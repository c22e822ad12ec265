#include "tasks/lib/engine/recent_samples.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "tasks/lib/engine/history.hpp"

namespace cellflow {
namespace {

/// Fewer samples than this cannot tell noise from a change.
constexpr std::size_t samples_for_noise = 16;

}  // namespace

void RecentSamples::add(std::int64_t time_ns, double value) {
    samples_.push_back({time_ns, value});
    while (samples_.size() > samples_for_noise && (!is_in_span(samples_.front()) || samples_.size() > max_held_samples))
        samples_.pop_front();
}

RecentSamples::Level RecentSamples::level() const {
    Level level{.noise = noise()};
    double sum = 0;
    for (auto each = samples_.rbegin(); each != samples_.rend() && (level.samples < 2 || is_in_span(*each)); ++each) {
        sum += each->value;
        ++level.samples;
    }
    level.mean = sum / level.samples;
    return level;
}

/// Uses the median of the second differences, which neither a ramp nor a step moves. For normal noise, that median is
/// 0.6745·√6 standard deviations.
double RecentSamples::noise() const {
    if (samples_.size() < samples_for_noise) return 0;
    std::vector<double> differences(samples_.size() - 2);
    for (std::size_t i = 0; i < differences.size(); ++i)
        differences[i] = std::abs(samples_[i].value - 2 * samples_[i + 1].value + samples_[i + 2].value);
    const auto median = differences.begin() + std::ssize(differences) / 2;
    std::ranges::nth_element(differences, median);
    return *median / (0.6745 * std::sqrt(6.0));
}

}  // namespace cellflow
