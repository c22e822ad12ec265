#include "tasks/lib/cell/log_coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "conversions/noticeable_error.hpp"
#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/dropout_watch.hpp"
#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {

LogCoverage::LogCoverage(const Cell& cell) {
    for (const CellMeter& meter : cell.meters) {
        if (std::ranges::count(triggers_, meter.clock, &Trigger::source) == 0) triggers_.push_back({meter.clock});
    }
}

void LogCoverage::take(const Message& message) {
    const Frame& frame = message.frame;
    const auto time_at = [&](std::size_t row) { return frame.time_ns[row] - frame.applied_offset_ns; };
    if (frame.event.kind == Event::Kind::reset) reset_meters_.insert(frame.event.subject);
    for (Trigger& each : triggers_) {
        if (each.source.stream != message.stream || frame.rows() == 0) continue;
        each.stream_rows.add(time_at(0), time_at(frame.rows() - 1), std::ssize(frame.time_ns));
        ColumnFinder column(each.source);
        column.open(frame);
        if (column.has_sample_in_every_row()) {
            each.samples.add(time_at(0), time_at(frame.rows() - 1), std::ssize(frame.time_ns));
            continue;
        }
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            if (column.has_sample(row)) each.samples.add(time_at(row), time_at(row), 1);
        }
    }
}

bool LogCoverage::Trigger::matters(std::int64_t lacking_ns, const TotalSettings& settings) const {
    const std::int64_t length_ns = samples.last_ns - samples.first_ns;
    // A source that reports on change has no usual interval.
    if (settings.integration == Integration::hold)
        return lacking_ns > DropoutWatch::least_age_ns &&
               to_seconds(lacking_ns) > noticeable_error * to_seconds(length_ns);
    return lacking_ns > settings.max_age_ns &&
           StepJudge::is_far_longer(lacking_ns, length_ns / std::max<std::int64_t>(samples.rows - 1, 1));
}

/// `shift_ns` leads from the published times to the times of the meter's rows.
void LogCoverage::lower(const Trigger& trigger, LostEnds lost, std::int64_t shift_ns, MeterRunner& runner,
                        std::set<std::string>& warnings) const {
    const TotalSettings& settings = runner.totals().settings();
    const auto lower_between = [&](std::string_view place, std::int64_t from_ns, std::int64_t to_ns) {
        if (!trigger.matters(to_ns - from_ns, settings)) return;
        if (!runner.lower_for_time_without_rows(shifted(from_ns, shift_ns), shifted(to_ns, shift_ns))) return;
        warnings.insert(
            fmt::format("{} has no sample in the {} {:.6g} s of its log, so that time is in no total, mean "
                        "or limit that it triggers",
                        trigger.source.name(), place, to_seconds(to_ns - from_ns)));
    };
    const Span& rows = trigger.stream_rows;
    // A reset in a recording marks the start of the test, so the time before the first sample is no part of it.
    if (!reset_meters_.contains("") && !reset_meters_.contains(runner.meter().name))
        lower_between("first", rows.first_ns, trigger.samples.first_ns);
    if (settings.integration != Integration::hold || runner.totals().is_flowing())
        lower_between("last", trigger.samples.last_ns, rows.last_ns);
    // A total bridges two missed samples, but a source that reports on change has no row to spare.
    const std::uint64_t harmless_lines = settings.integration == Integration::hold ? 0 : 2;
    if (lost.lines_at_start > harmless_lines)
        runner.lower_for_time_without_rows(-latest_time_ns, shifted(rows.first_ns, shift_ns));
    if (lost.lines_at_end > harmless_lines)
        runner.lower_for_time_without_rows(shifted(rows.last_ns, shift_ns), latest_time_ns);
}

void LogCoverage::conclude(const LogSet& logs, Engine& engine, const Warn& warn) const {
    std::set<std::string> warnings;
    for (const EngineMeter& local : engine.meters()) {
        const CellMeter& meter = local.meter();
        const Trigger& trigger = *std::ranges::find(triggers_, meter.clock, &Trigger::source);
        if (trigger.samples.rows == 0) {
            if (trigger.stream_rows.rows == 0) continue;
            local.latest().lower_for_time_without_rows(-latest_time_ns, latest_time_ns);
            warnings.insert(fmt::format("{} has no sample in its log", trigger.source.name()));
            continue;
        }
        lower(trigger, logs.lost_ends(meter.clock.stream), row_shift_ns(meter, engine.cell()), local.latest(),
              warnings);
    }
    for (const std::string& warning : warnings) warn(warning);
}

}  // namespace cellflow
