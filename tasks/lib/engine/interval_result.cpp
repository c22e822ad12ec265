#include "tasks/lib/engine/interval_result.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace cellflow {
namespace {

/// Adds the doubts that only the whole of an interval shows.
void add_final_doubts(WindowSums& window, std::size_t channel) {
    const WindowSums::ChannelSums& sums = window.sums[channel];
    if (sums.covered_ns == 0) return;
    const double covered = to_seconds(sums.covered_ns);
    // A coarse clock moves both ends of the interval alike, by up to one tick.
    const double tick = to_seconds(window.tick_at_ends_ns());
    if (tick > 0) {
        window.doubts.add(channel, {std::string(cause::clock), flag::clock, tick * std::abs(sums.last - sums.first),
                                    tick, window.first_ns()});
    }
    // A ratio has no value in some sound rows.
    if (const double lacking = to_seconds(window.counted_ns() - sums.covered_ns - sums.spoiled_ns); lacking > 0)
        window.doubts.add(channel,
                          {std::string(cause::undefined), flag::gap, sums.magnitude / covered * lacking, lacking});
    for (DoubtCause each : window.window.unsure_times) {
        const double largest = std::max(-sums.least, sums.greatest);
        each.amount = largest > 0 ? each.seconds * largest : 0;
        window.doubts.add(channel, each);
    }
}

IntervalValue value_of(const WindowSums& window, const IntervalOutput& output, std::int64_t length_ns,
                       double tolerance) {
    using Kind = IntervalOutput::Kind;
    IntervalValue value{.name = output.output.name};
    if (output.kind == Kind::skipped_time) {
        value.total = to_seconds(length_ns - window.counted_ns());
        value.covered_seconds = to_seconds(length_ns);
        return value;
    }
    const WindowSums::ChannelSums& sums = window.sums[output.channel];
    value.covered_seconds = to_seconds(sums.covered_ns);
    value.flags = flag::missing;
    if (sums.covered_ns == 0) return value;
    // One status serves the mean and the total, so it follows the one of the two with more doubt.
    value.doubt = std::max(window.doubt(output.channel), window.doubt(output.total_channel),
                           [](const Doubt& a, const Doubt& b) { return share_of(a) < share_of(b); });
    value.flags = flags_of(value.doubt, tolerance);
    if (output.kind != Kind::level) value.total = window.sums[output.total_channel].value.value();
    if (output.kind == Kind::doubt) value.total = amount_of(value.doubt);
    if (output.kind != Kind::level && output.kind != Kind::rate) return value;
    value.least = sums.least;
    value.greatest = sums.greatest;
    value.mean = sums.value.value() / value.covered_seconds;
    if (sums.correction == 0) value.mean = std::clamp(value.mean, sums.least, sums.greatest);
    const double offset = value.mean - sums.correction / value.covered_seconds - sums.first;
    value.deviation = std::sqrt(std::max(0.0, sums.squares / value.covered_seconds - offset * offset));
    return value;
}

/// The mean of a ratio is the ratio of two totals. Its extremes and its deviation stay those of its rows.
void take_mean_from_totals(const WindowSums& window, std::pair<std::size_t, std::size_t> channels, double tolerance,
                           IntervalValue& value) {
    const WindowSums::ChannelSums& dividend = window.sums[channels.first];
    const WindowSums::ChannelSums& divisor = window.sums[channels.second];
    if (is_bad(value.flags)) return;
    if (!(divisor.value.value() > 0)) {
        value = {.name = value.name, .flags = flag::missing};
        return;
    }
    value.mean = dividend.value.value() / divisor.value.value();
    value.covered_seconds = to_seconds(std::min(dividend.covered_ns, divisor.covered_ns));
    value.doubt = {1};
    for (const std::size_t channel : {channels.first, channels.second}) add_share(window.doubt(channel), value.doubt);
    value.flags = flags_of(value.doubt, tolerance);
}

}  // namespace

IntervalResult interval_result(WindowSums sums, const Channels& channels, const Gaps& gaps, double tolerance) {
    const TimeWindow& window = sums.window;
    if (!sums.has_steps()) return {.start_ns = window.start_ns.value_or(0), .end_ns = window.end_ns.value_or(0)};
    IntervalResult result{.start_ns = window.start_ns.value_or(sums.first_ns()),
                          .end_ns = window.end_ns.value_or(sums.last_ns())};
    std::int64_t length_ns = sums.length_ns();
    const auto leave_out = [&](std::int64_t from_ns, std::int64_t to_ns, std::int64_t elapsed_from_ns) {
        const std::int64_t lacking_ns = std::min(to_ns - from_ns, latest_time_ns);
        if (lacking_ns <= 0) return;
        length_ns = shifted(length_ns, lacking_ns);
        const std::vector<double> rates = gaps.largest_around(elapsed_from_ns, shifted(elapsed_from_ns, lacking_ns));
        sums.doubts.add({.cause = cause::gap, .word = flag::gap, .rates = rates}, to_seconds(lacking_ns), from_ns);
    };
    leave_out(result.start_ns, sums.first_ns(), shifted(sums.elapsed_start_ns(), result.start_ns - sums.first_ns()));
    leave_out(sums.last_ns(), result.end_ns, sums.elapsed_end_ns());
    result.seconds = to_seconds(length_ns);
    for (std::size_t k = 0; k < channels.size(); ++k) add_final_doubts(sums, k);
    for (const IntervalOutput& output : channels.outputs) {
        result.values.push_back(value_of(sums, output, length_ns, tolerance));
        if (output.ratio) take_mean_from_totals(sums, *output.ratio, tolerance, result.values.back());
    }
    return result;
}

}  // namespace cellflow
