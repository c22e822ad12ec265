#include "tasks/lib/advice/bad_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "tasks/lib/advice/signal_advice.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/display/total_advice.hpp"

namespace cellflow {
namespace {

struct Advice {
    std::string text;
    std::string suggest;
};

Advice advice_on_value(const Reading& reading, const Model& model, const BadRows::Cause& cause) {
    const double value = cause.first_value;
    if (may_be_gauge_pressure(reading, model) && value <= 0) {
        const std::string suggest = R"(ambient = "STREAM.BAROMETER")";
        return {
            "An absolute pressure is above zero. If this is a gauge pressure, give the input its barometer: " + suggest,
            suggest};
    }
    if (std::isfinite(value) && reading.range && !reading.range->contains(value))
        return {"That is outside the input's `range`. Check the sensor, its unit and that range"};
    if (std::isfinite(value)) return {"That value is not possible. Check the sensor, its unit and its `scale`"};
    const std::string suggest =
        key_text("max_fill", fmt::format("{} s", std::floor(to_seconds(cause.longest_run_ns)) + 1));
    return {
        "The log has no number there, or a code for a failed sensor. To bridge those rows with a straight line, "
        "give the meter " +
            suggest,
        suggest};
}

Advice advice_on(const Reading& reading, Flags reasons, const Model& model, const BadRows::Cause& cause) {
    if (has(reasons, flag::missing))
        return {"Its log has no sample at those times. Check that the logs overlap, and their `time_offset`"};
    if (!has(reasons, flag::stale)) return advice_on_value(reading, model, cause);
    // A source that is only slow is stale again and again.
    if (cause.runs < 3) return {"Its samples have stopped. Check that source"};
    const double seconds = to_seconds(reading.max_age_ns) + to_seconds(cause.longest_run_ns);
    const std::string suggest = key_text("max_age", fmt::format("{} s", std::ceil(1.5 * seconds)));
    return {
        fmt::format("Its samples lie up to {:.3g} s apart. If it is only slow, give the input {}", seconds, suggest),
        suggest};
}

/// The share of a total that is in doubt because time is left out.
double share_left_out(const Doubt& doubt) {
    double amount = 0;
    for (const DoubtCause& cause : doubt.causes) amount += has(cause.flags, flag::gap) ? cause.amount : 0;
    return share_of(amount, doubt);
}

/// The total with the largest such share, if that is over the tolerance.
std::optional<std::size_t> worst_total(const Totals& totals) {
    std::optional<std::size_t> worst;
    for (std::size_t k = 0; k < totals.settings().rates.size(); ++k) {
        const double least = worst ? share_left_out(totals.doubt(*worst)) : totals.settings().tolerance;
        if (share_left_out(totals.doubt(k)) > least) worst = k;
    }
    return worst;
}

}  // namespace

void BadRows::take(const Model& model, std::span<const std::int64_t> time_ns, Block& rows) {
    for (std::size_t row = 0; row < time_ns.size(); ++row, ++rows_) {
        const std::int64_t before_ns = std::exchange(last_ns_, time_ns[row]).value_or(time_ns[row]);
        if (!is_bad(rows.flags()[row] | rows.inherited()[row])) continue;
        Key key{std::nullopt, rows.flags()[row] & flag::bad_bits};
        for (std::size_t r = rows.readings(); r-- > 0;) {
            if (is_bad(rows.reading_flags(r)[row])) key = {r, rows.reading_flags(r)[row] & flag::bad_bits};
        }
        // The first row of a `rate` and its refills are bad by design.
        if (!key.first && model.smoothing) continue;
        Cause& cause = causes_[key];
        if (cause.rows == 0) {
            cause.first_ns = time_ns[row];
            cause.first_value = rows[model.inputs.readings[key.first.value_or(model.trigger)].slot][row];
            for (const auto& [slot, limit] : model.equations.limits()) {
                if (!key.first && is_bad(limit.reason) && cause.first_breach.empty())
                    cause.first_breach = breach(limit, rows[slot][row]);
            }
        }
        if (cause.rows++ == 0 || cause.last_row + 1 != rows_) {
            ++cause.runs;
            cause.run_from_ns = before_ns;
        }
        cause.last_row = rows_;
        cause.longest_run_ns = std::max(cause.longest_run_ns, time_ns[row] - cause.run_from_ns);
    }
}

std::optional<Finding> BadRows::finding(const MeterRunner& runner, const Cell& cell) const {
    const CellMeter& meter = runner.meter();
    const Model& model = *meter.model;
    // The meter that computes a bad input has a finding of its own.
    const auto rows_of = [&](const auto& each) {
        const auto& [reading, reasons] = each.first;
        const std::optional<Source> source = reading ? model.inputs.readings[*reading].source : std::nullopt;
        const bool is_passed_on = source && cell.find(source->stream) != nullptr && std::isnan(each.second.first_value);
        return is_passed_on ? 0 : each.second.rows;
    };
    const auto commonest = std::ranges::max_element(causes_, {}, rows_of);
    if (commonest == causes_.end() || rows_of(*commonest) == 0) return std::nullopt;
    const auto& [index, reasons] = commonest->first;
    const Cause& cause = commonest->second;
    const double share = static_cast<double>(cause.rows) / static_cast<double>(rows_);
    const std::optional<std::size_t> total = worst_total(runner.totals());
    // A logger that starts a little late gives `missing` rows, which matter only if they lower a total.
    if (!total && (share <= model.totals.tolerance || (has(reasons, flag::missing) && share < 0.5)))
        return std::nullopt;

    const Reading& reading = model.inputs.readings[index.value_or(model.trigger)];
    const Advice advice =
        index ? advice_on(reading, reasons, model, cause)
              : Advice{"Check the inputs at that time. `cellflow calc` explains a row with their values"};
    std::string message = fmt::format("{} of the {} rows of '{}' are bad because of {}{}. The first is at {}",
                                      cause.rows, rows_, meter.name, joined(reason_names(reasons), " "),
                                      index ? ":" + reading.name : "", moment_text(cause.first_ns, cell));
    if (!cause.first_breach.empty()) {
        message += ", where " + cause.first_breach;
    } else if (std::isfinite(cause.first_value)) {
        const std::string_view unit = si_unit(reading.quantity);
        message += fmt::format(", where '{}' is {:.7g}{}", reading.name, cause.first_value,
                               unit == "1" ? "" : " " + std::string(unit));
    }
    if (total) {
        message += fmt::format(". Of {}.{}, {} is in doubt", meter.name, model.totals.rates[*total].name,
                               share_text(share_left_out(runner.totals().doubt(*total))));
    }
    return Finding{"bad_rows",        meter.name,     index ? reading.name : "",
                   cause.first_value, advice.suggest, message + ". " + advice.text};
}

}  // namespace cellflow
