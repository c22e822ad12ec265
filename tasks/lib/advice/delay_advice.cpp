#include "tasks/lib/advice/delay_advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tasks/lib/advice/lag_search.hpp"
#include "tasks/lib/advice/signal_advice.hpp"
#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {
namespace {

/// The lags that are tried lie within so many seconds of the present delay. An analyser cannot lead by much.
constexpr double reach = 30;
constexpr double least_analyser_lag = -5;

/// Why the log supports no `delay`.
std::string obstacle(const LagEstimate& found, const std::string& trigger, const std::string& evidence) {
    using Verdict = LagEstimate::Verdict;
    if (found.verdict == Verdict::too_short) return "it has too few sound samples at the times of " + trigger;
    if (found.verdict == Verdict::too_flat)
        return fmt::format("it or {} is too flat, or they do not change together (r = {:.2f})", trigger, found.r);
    if (found.verdict == Verdict::at_edge)
        return fmt::format("it fits {} best at the end of the lags that were tried (r = {:.2f})", trigger, found.r);
    if (found.verdict == Verdict::periodic)
        return fmt::format("the signals are too periodic. It {}, but {:.3g} s fits as well", evidence, found.other_lag);
    if (found.verdict == Verdict::imprecise)
        return fmt::format("it {}, but that may be wrong by {:.2g} s", evidence, found.margin);
    return fmt::format(
        "the clocks drift. It lags {} by {:.2f} s in the first third of the log, and by {:.2f} s in the "
        "last (r = {:.2f}). Synchronise the clocks",
        trigger, found.first_and_last_third.first, found.first_and_last_third.second, found.r);
}

/// What it would do to the totals, if the reading had this delay.
std::string effect_of(double delay, const CellMeter& meter, std::size_t reading, const Trace& trace,
                      const SampledRows& rows) {
    const auto with_delay = [&](double seconds) {
        return rows.evaluate([&](std::int64_t time_ns, std::span<double> readings) {
            readings[reading] = trace.value_at(to_seconds(time_ns - trace.origin_ns()) + seconds);
        });
    };
    const SampledRows::Trial before = with_delay(to_seconds(meter.model->inputs.readings[reading].delay_ns));
    const SampledRows::Trial after = with_delay(delay);
    const SampledRows::Effect effect = rows.largest_effect(before, [&](std::size_t total, std::size_t row) {
        return after.amounts[total][row] - before.amounts[total][row];
    });
    if (effect.total.empty()) return "";
    return fmt::format(". A delay of {:.6g} s would change {}.{} by {:+.2f} %", delay, meter.name, effect.total,
                       100 * effect.share);
}

}  // namespace

DelayAdvice::DelayAdvice(const Cell& cell) : cell_(cell), traces_(cell) {
    for (const CellMeter& meter : cell.meters) {
        const std::vector<Reading>& readings = meter.model->inputs.readings;
        for (std::size_t r = 0; r < readings.size(); ++r) {
            if (!is_searched(meter, r)) continue;
            traces_.add(readings[r], meter.model->units);
            traces_.add(readings[meter.model->trigger], meter.model->units);
        }
    }
}

bool DelayAdvice::is_searched(const CellMeter& meter, std::size_t reading) const {
    const Model& model = *meter.model;
    const Reading& own = model.inputs.readings[reading];
    return reading != model.trigger && own.source && !meter.limit &&
           (own.is_analyser || input_timing(own, meter, cell_).has_other_clock);
}

std::vector<Finding> DelayAdvice::findings(const CellMeter& meter, const SampledRows& rows) const {
    std::vector<Finding> all;
    for (std::size_t r = 0; r < meter.model->inputs.readings.size(); ++r) {
        if (is_searched(meter, r)) all.push_back(finding(meter, r, rows));
    }
    return all;
}

Finding DelayAdvice::finding(const CellMeter& meter, std::size_t reading, const SampledRows& rows) const {
    const Reading& own = meter.model->inputs.readings[reading];
    const Reading& trigger = meter.model->inputs.readings[meter.model->trigger];
    const std::string name = own.source.value().name();
    const std::string trigger_name = trigger.source.value().name();
    Finding result{"delay", meter.name, own.name};
    const std::string cannot_tell = "the log cannot tell the delay of " + name + ": ";
    if (is_smoothed(own, cell_) || is_smoothed(trigger, cell_)) {
        result.message = cannot_tell + "a `window` makes the rows lag, although not the totals";
        return result;
    }
    const double present = to_seconds(own.delay_ns);
    const double trigger_delay = to_seconds(trigger.delay_ns);
    const double expected = present - trigger_delay;
    const double least =
        own.is_analyser ? std::max(least_analyser_lag - trigger_delay, expected - reach) : expected - reach;
    const Trace& trace = traces_[*own.source];
    const LagEstimate found = find_lag(traces_[*trigger.source], trace, {least, expected + reach}, expected);

    const double resolution = trace.size() > 1 && trace.mean_step() < 0.5 ? 0.01 : 0.1;
    const auto rounded = [&](double seconds) { return std::round(seconds / resolution) / (1 / resolution) + 0.0; };
    const double delay = rounded(found.lag + trigger_delay);
    const std::string evidence = fmt::format("lags {} by {:.6g} s (r = {:.2f}{})", trigger_name, rounded(found.lag),
                                             found.r, found.is_of_changes ? ", of their changes" : "");
    const bool is_confirmed = std::abs(delay - present) <= std::max(found.margin, 0.1) + 1e-9;
    // An imprecise lag is worth a value only if it rules out the present delay.
    if (found.verdict != LagEstimate::Verdict::imprecise || !is_confirmed) result.value = delay;
    const std::string effect = std::isnan(delay) || is_confirmed ? "" : effect_of(delay, meter, reading, trace, rows);
    if (found.verdict != LagEstimate::Verdict::found) {
        result.message = cannot_tell + obstacle(found, trigger_name, evidence) + effect;
    } else if (is_confirmed) {
        result.message = fmt::format("{} {}, which confirms its delay of {:.6g} s", name, evidence, present);
    } else if (delay < 0) {
        result.message = fmt::format("{} {}, so it leads{}. Give the trigger a `delay`, or correct a `time_offset`",
                                     name, evidence, effect);
    } else {
        result.suggest = key_text("delay", fmt::format("{:.6g} s", delay));
        result.message = fmt::format("{} {}, but its delay is {:.6g} s{}. Give the input '{}' of '{}' {}", name,
                                     evidence, present, effect, own.name, meter.name, result.suggest);
    }
    return result;
}

}  // namespace cellflow
