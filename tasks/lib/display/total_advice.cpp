#include "tasks/lib/display/total_advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "tasks/lib/display/doubt_text.hpp"

namespace cellflow {
namespace {

bool lies_in_stream(const DoubtCause& cause) {
    return cause.name == cause::gap || cause.name == cause::clock || cause.name == cause::no_samples;
}

/// Removes and returns the fault in a stream's times that lies behind this cause, if there is one.
TimingProblems::node_type take_timing_problem(const DoubtCause& cause, const CellMeter& meter, TimingProblems& timing) {
    if (!has(cause.flags, flag::clock)) return {};
    for (const Reading& reading : meter.model->inputs.readings) {
        const bool is_at_fault =
            reading.source && cause.name == "clock:" + reading.name && timing.contains(reading.source->stream);
        if (is_at_fault) return timing.extract(reading.source->stream);
    }
    return timing.extract(meter.clock.stream);
}

/// The same as `advice_on`, for a cause that names an input.
std::optional<std::string> advice_on_input(const DoubtCause& cause, const Model& model) {
    const std::string input = cause.name.substr(cause.name.find(':') + 1);
    const std::optional<std::size_t> index = find_named(model.inputs.readings, input);
    const Reading* reading = index ? &model.inputs.readings[*index] : nullptr;
    const auto is = [&](std::string_view prefix) { return cause.name.starts_with(prefix); };
    if (is(cause::held_prefix) && reading != nullptr && reading->source && reading->delay_ns > 0) {
        return fmt::format(
            "The input '{}' has changed between its samples, or some are missing. If that is at the end, the log of {} "
            "must go on for {:.6g} s more than the trigger's, because of its delay; --to leaves the last rows out",
            input, reading->source->name(), to_seconds(reading->delay_ns));
    }
    if (is(cause::held_prefix)) {
        return fmt::format(
            "The input '{}' has changed between its samples, or they have stopped. Log it faster and for longer, make "
            "it the `trigger`, or set `interpolate = true` on it. If its source reports only on change, set "
            "`on_change = true` on it",
            input);
    }
    if (is("clock:")) {
        return fmt::format(
            "The times of the input '{}' do not fit those of the other inputs. Mend that source's clock, or use --from "
            "and --to",
            input);
    }
    if (is("stale:"))
        return fmt::format("The samples of '{}' have stopped. If it is only slow, give that input a longer `max_age`",
                           input);
    if (is("missing:"))
        return fmt::format("The input '{}' has no sample yet. To total only the rest, use --from", input);
    if (is("invalid:") && reading != nullptr && may_be_gauge_pressure(*reading, model)) {
        return fmt::format(
            "The input '{}' has failed, or is not above zero. If it is a gauge pressure, give it its "
            "barometer as `ambient`. `cellflow check CELL LOG` shows its first bad value",
            input);
    }
    if (is("frozen:"))
        return fmt::format("The input '{}' has stood still for its `frozen_after`. Check that sensor", input);
    if (is("limit:") && reading != nullptr)
        return fmt::format(
            "The input '{}' is at its `full_scale`, or its current loop is saturated. Use a larger range", input);
    if (is("input:")) return fmt::format("The input '{}' is itself uncertain in those rows", input);
    return std::nullopt;
}

/// What has happened, and what helps.
std::string advice_on(const DoubtCause& cause, const CellMeter& meter) {
    const std::string table = fmt::format("[meter.{}]", meter.name);
    const std::string& stream = meter.clock.stream;
    if (cause.name == cause::gap && meter.model->totals.integration == Integration::hold)
        return fmt::format("'{}' was silent for far longer than before. If it may be, set `max_gap` in {}", stream,
                           table);
    if (cause.name == cause::gap) {
        return fmt::format(
            R"(Rows of '{}' are missing, or its clock has stepped forward. To leave that time out of the )"
            R"(test, use --from and --to. `max_gap` bridges it, but it stays in doubt. If the source reports only on change, set integration = "hold" in {})",
            stream, table);
    }
    if (cause.name == cause::no_samples)
        return fmt::format(
            "{} has no sample that can be read at the start or the end of its log. To total only the rest, use --from "
            "and --to",
            meter.clock.name());
    if (cause.name == cause::clock) {
        return fmt::format(
            "The clock of '{0}' has stepped back, has stood still, or is coarse. For local times across a "
            "change of daylight saving, set `time_zone` in [stream.{0}]. For evenly spaced rows, set `period` there",
            stream);
    }
    if (cause.name == cause::undefined)
        return "The value has no meaning in some rows, as a ratio has none at zero flow";
    if (cause.name == "reverse" || cause.name == "limit:reverse_flow")
        return fmt::format(
            R"(The flow reads below zero. If it is at rest, set reverse = "zero" in {}, or give the input its `zero`)",
            table);
    if (cause.name == cause::mode)
        return "The mode number is bad, lacking or repeated near a cut. Give the times with --intervals";
    if (const std::optional<std::string> advice = advice_on_input(cause, *meter.model)) return *advice;
    if (has(cause.flags, flag::gap))
        return fmt::format(
            "Those rows are bad, and are left out. To bridge them with a straight line, set `max_fill` in {}", table);
    return fmt::format(
        "Those rows are uncertain; `cellflow calc` explains one. To accept more doubt, set `tolerance` in {}", table);
}

}  // namespace

std::vector<std::pair<std::string, const MeterRunner*>> labelled_runners(const EngineMeter& meter) {
    const std::string& name = meter.meter().name;
    if (!meter.replay || meter.replay->counts().rows == 0) return {{name, meter.live.get()}};
    if (meter.live->counts().rows == 0) return {{name, meter.replay.get()}};
    return {{name, meter.live.get()}, {name + " (replayed)", meter.replay.get()}};
}

bool may_be_gauge_pressure(const Reading& reading, const Model& model) {
    const Input* input = model.inputs.find(reading.name);
    return reading.quantity == Quantity::pressure && input != nullptr && !input->ambient;
}

void DoubtWarnings::add(const CellMeter& meter, const std::string& label, const Doubt& doubt) {
    const double allowed = meter.model->totals.tolerance * doubt.magnitude;
    if (amount_of(doubt) <= allowed) return;
    for (const DoubtCause& cause : doubt.causes) {
        if (!StatusAmounts::matters(cause.amount, doubt.causes[0].amount, allowed)) break;
        Worst& worst = causes_[{lies_in_stream(cause) ? meter.clock.stream : meter.name, cause.name}];
        const double share = share_of(cause.amount, doubt);
        if (share > worst.share * 1.001) worst = {&meter, label, cause, share};
    }
}

void DoubtWarnings::add_totals(const std::string& label, const MeterRunner& runner) {
    const std::vector<TotalledRate>& rates = runner.totals().settings().rates;
    for (std::size_t k = 0; k < rates.size(); ++k)
        add(runner.meter(), label + "." + rates[k].name, runner.totals().doubt(k));
}

std::vector<std::string> DoubtWarnings::sentences(const Cell& cell, TimingProblems timing) const {
    std::vector<std::string> all;
    for (const auto& [key, worst] : causes_) {
        const DoubtCause& cause = worst.cause;
        const auto problem = take_timing_problem(cause, *worst.meter, timing);
        all.push_back(fmt::format(
            "{} is uncertain: {} is in doubt because of {}{}{}{}. {}", worst.label, share_text(worst.share), cause.name,
            cause.seconds > 0 && std::isfinite(cause.seconds) ? ", for " + duration_text(cause.seconds) : "",
            cause.first_ns ? " from " + moment_text(*cause.first_ns, cell) : "",
            problem ? " (" + problem.mapped() + ")" : "", advice_on(cause, *worst.meter)));
    }
    for (const auto& [stream, problem] : timing) all.push_back(problem);
    return all;
}

}  // namespace cellflow
