#include "tasks/lib/engine/early_end_watch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "conversions/noticeable_error.hpp"
#include "conversions/status.hpp"
#include "proto/frame.hpp"

namespace cellflow {
namespace {

/// A change matters if it can put a noticeable error into the mean of a test point of this length.
constexpr double short_test_point_seconds = 10;

/// Noise does not move a mean by this many of its standard deviations.
constexpr double deviations_beyond_noise = 5;

bool is_rate(const Reading& reading) { return total_of({reading.name, reading.quantity}).has_value(); }

}  // namespace

EarlyEndWatch::EarlyEndWatch(const Model& model, std::int64_t lag_ns) {
    const std::vector<Reading>& readings = model.inputs.readings;
    for (std::size_t r = 0; r < readings.size(); ++r) {
        if (readings[r].source)
            watched_.push_back({r, RecentSamples(lag_ns), is_rate(readings[model.trigger]) && !is_rate(readings[r])});
    }
}

std::span<UsedSample> EarlyEndWatch::used_samples(std::size_t reading, std::size_t count) {
    std::vector<UsedSample>& used = std::ranges::find(watched_, reading, &Watched::reading)->used;
    used.resize(count);
    return used;
}

void EarlyEndWatch::Watched::begin_comparison() {
    sum_since = samples_since = 0;
    before = {};
    if (recent.empty()) return;
    before = recent.level();
    sum_since = recent.newest_value();
    samples_since = 1;
}

void EarlyEndWatch::Watched::take(std::int64_t time_ns, double value) {
    if (!recent.empty() && recent.newest_ns() == time_ns) return;
    recent.add(time_ns, value);
    sum_since += value;
    ++samples_since;
}

/// Compares the input's mean since samples began to lack with its level before that. For the input whose data has
/// ended, that mean is its last sample, which differs from the level if the input was still changing.
bool EarlyEndWatch::Watched::has_moved(std::int64_t lacking_ns) const {
    if (before.samples == 0) return false;
    const double mean_since = sum_since / samples_since;
    const double deviation = before.noise * std::sqrt(1 / before.samples + 1 / samples_since);
    return std::abs(mean_since - before.mean) > deviations_beyond_noise * deviation &&
           relative_difference(mean_since, before.mean) * to_seconds(lacking_ns) >
               noticeable_error * short_test_point_seconds;
}

void EarlyEndWatch::take_rows(const Model& model, Block& rows) {
    for (std::size_t row = 0; row < rows.size(); ++row) take_row(model, rows, row);
}

void EarlyEndWatch::take_row(const Model& model, Block& rows, std::size_t row) {
    const std::vector<Reading>& readings = model.inputs.readings;
    std::int64_t lacking_ns = 0;
    for (const Watched& each : watched_) lacking_ns = std::max(lacking_ns, each.used[row].lacking_ns);
    const bool begins_to_lack = !std::exchange(lacks_samples_, lacking_ns > 0) && lacking_ns > 0;
    for (Watched& each : watched_) {
        if (begins_to_lack) each.begin_comparison();
        const double value = rows[readings[each.reading].slot][row];
        if (!is_bad(rows.reading_flags(each.reading)[row]) && std::isfinite(value))
            each.take(each.used[row].time_ns, value);
    }
    const auto has_moved = [&](const Watched& each) { return each.has_moved(lacking_ns); };
    is_in_doubt_ = lacks_samples_ && (is_in_doubt_ || std::ranges::any_of(watched_, has_moved));
    if (!is_in_doubt_) return;
    const bool flow_is_zero = rows[readings[model.trigger].slot][row] == 0;
    for (const Watched& each : watched_) {
        if (each.used[row].lacking_ns == 0 || (each.needs_flow && flow_is_zero)) continue;
        rows.reading_flags(each.reading)[row] |= flag::gap;
        std::int64_t& longest_ns = lacking_ns_[each.reading];
        longest_ns = std::max(longest_ns, each.used[row].lacking_ns);
    }
}

}  // namespace cellflow
