#include "tasks/lib/display/total_advice.hpp"

#include <fmt/format.h>

#include <cmath>

#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {

std::vector<std::pair<std::string, const MeterRunner*>> labelled_runners(const EngineMeter& meter) {
    const std::string& name = meter.meter().name;
    if (!meter.replay || meter.replay->counts().rows == 0) return {{name, meter.live.get()}};
    if (meter.live->counts().rows == 0) return {{name, meter.replay.get()}};
    return {{name, meter.live.get()}, {name + " (replayed)", meter.replay.get()}};
}

std::string status_of_totals(const Totals& totals) {
    Flags flags = 0;
    for (std::size_t i = 0; i < totals.settings().rates.size(); ++i) flags |= totals.flags(i);
    return total_status(flags);
}

std::vector<std::string> total_advice(const CellMeter& meter, const Totals& totals) {
    const TotalCauses& causes = totals.causes();
    const ClockFaults& clock = totals.clock_faults();
    const bool holds = totals.settings().integration == Integration::hold;
    const std::string table = fmt::format("[meter.{}]", meter.name);
    const std::string stream = fmt::format("[stream.{}]", meter.clock.stream);
    const std::string on_change =
        holds ? "" : fmt::format(R"(. If the source reports only on change, set integration = "hold" in {})", table);
    std::vector<std::string> advice;
    const auto say = [&](bool applies, const std::string& sentence) {
        if (applies) advice.push_back(sentence);
    };
    say(causes.time_in_bad_rows > 0, fmt::format("{:.6g} s are left out because of bad rows. The rows' status names "
                                                 "the input: check that sensor, and its `range` and `max_age`. Also "
                                                 "check that its samples begin before the trigger's",
                                                 causes.time_in_bad_rows));
    say(causes.longest_gap > 0,
        fmt::format("{:.6g} s are left out in gaps of up to {:.6g} s. To bridge them, set `max_gap` in {}{}",
                    causes.time_in_gaps, causes.longest_gap, table, on_change));
    say(causes.time_in_gaps > 0 && causes.longest_gap == 0,
        fmt::format("{:.6g} s are left out while the source '{}' was stopped", causes.time_in_gaps,
                    meter.clock.stream));
    say(causes.time_without_rows > 0,
        fmt::format("{} left out at the start or the end of the log, where {} has no sample that can be read. To total "
                    "only the rest, use --from and --to",
                    std::isinf(causes.time_without_rows) ? "some time is"
                                                         : fmt::format("{:.6g} s are", causes.time_without_rows),
                    meter.clock.name()));
    say(causes.time_in_long_steps > 0,
        fmt::format("{:.6g} s are bridged in steps far longer than usual: samples are missing, or the clock has "
                    "stepped forward. `max_gap` in {} sets the longest step to bridge{}",
                    causes.time_in_long_steps, table, on_change));
    say(causes.time_in_uncertain_rows > 0,
        fmt::format("{:.6g} s come from uncertain rows. The status of those rows gives the reason",
                    causes.time_in_uncertain_rows));
    say(clock.steps_back > 0, fmt::format("the time of '{}' stepped back {} times. If the log has local times across a "
                                          "change of daylight saving, set `time_zone` in {}",
                                          meter.clock.stream, clock.steps_back, stream));
    say(clock.extra_rows > 0,
        fmt::format(
            "'{}' has an extra row at almost the same time as the row before it, so its clock may have stepped back. "
            "The totals then lack one interval for each such place ({} in all). If a log's samples are evenly spaced, "
            "set `period` in {}",
            meter.clock.stream, clock.extra_rows, stream));
    say(clock.ignored_rows > 0,
        fmt::format("{} rows lie before an earlier row's time, or have a wild time, and are not in its totals",
                    clock.ignored_rows));
    say(clock.repeated_times > 0,
        fmt::format("{} rows repeat the time of the row before them{}. If the log's times are too coarse for its rows, "
                    "set `period` in {}, or name a finer column there with `time`",
                    clock.repeated_times, clock.stood_still ? ", and the clock stood still" : "", stream));
    return advice;
}

}  // namespace cellflow
