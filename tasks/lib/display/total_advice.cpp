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

/// What has happened, and what helps.
std::string advice_on(const DoubtCause& cause, const CellMeter& meter) {
    const std::string table = fmt::format("[meter.{}]", meter.name);
    const std::string& stream = meter.clock.stream;
    const std::string input = cause.name.substr(cause.name.find(':') + 1);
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
    if (cause.name == cause::mode)
        return "The mode number is bad or repeated near a cut. Give the times with --intervals";
    if (cause.name.starts_with(cause::held_prefix)) {
        const std::vector<Reading>& readings = meter.model->inputs.readings;
        const auto reading = std::ranges::find(readings, input, &Reading::name);
        if (reading != readings.end() && reading->source && reading->delay_ns > 0) {
            return fmt::format(
                "The input '{}' has changed between its samples, or they have ended early: the log of {} must go on "
                "for {:.6g} s "
                "more than the trigger's, because of its delay. To leave the last rows out, use --to",
                input, reading->source->name(), to_seconds(reading->delay_ns));
        }
        return fmt::format(
            "The input '{}' has changed between its samples, or they have stopped. Log it faster and for "
            "longer, or make it the `trigger`",
            input);
    }
    if (cause.name.starts_with("clock:"))
        return fmt::format(
            "The times of the input '{}' do not fit those of the other inputs. Mend that source's clock, or use --from "
            "and --to",
            input);
    if (cause.name.starts_with("stale:"))
        return fmt::format("The samples of '{}' have stopped. If it is only slow, give that input a longer `max_age`",
                           input);
    if (cause.name.starts_with("missing:"))
        return fmt::format("The input '{}' has no sample yet. To total only the rest, use --from", input);
    if (has(cause.flags, flag::gap))
        return fmt::format(
            "Those rows are bad, and are left out. To bridge them with a straight line, set `max_fill` in {}", table);
    if (cause.name.starts_with("input:")) return fmt::format("The input '{}' is itself uncertain in those rows", input);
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

std::vector<std::string> DoubtWarnings::sentences(TimingProblems timing) const {
    std::vector<std::string> all;
    for (const auto& [key, worst] : causes_) {
        const DoubtCause& cause = worst.cause;
        const auto problem = take_timing_problem(cause, *worst.meter, timing);
        all.push_back(fmt::format(
            "{} is uncertain: {} is in doubt because of {}{}{}{}. {}", worst.label, share_text(worst.share), cause.name,
            cause.seconds > 0 && std::isfinite(cause.seconds) ? fmt::format(", for {:.6g} s", cause.seconds) : "",
            cause.first_ns ? " from " + moment_text(*cause.first_ns) : "", problem ? " (" + problem.mapped() + ")" : "",
            advice_on(cause, *worst.meter)));
    }
    for (const auto& [stream, problem] : timing) all.push_back(problem);
    return all;
}

}  // namespace cellflow
