#include "tasks/lib/cell/log_coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "tasks/lib/engine/column_reader.hpp"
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

/// `shift_ns` leads from the published times to the times of the meter's rows.
void LogCoverage::leave_out_ends(const Trigger& trigger, LostEnds lost, std::int64_t shift_ns,
                                 MeterRunner& runner) const {
    const bool holds = runner.totals().settings().integration == Integration::hold;
    const std::int64_t usual_ns = runner.aligner().usual_ns();
    const auto leave_out = [&](std::int64_t from_ns, std::int64_t to_ns, std::uint64_t lost_lines) {
        // A source that reports on change has no usual interval, and no row to spare.
        if (holds ? lost_lines > 0 || Timeline::is_outage(to_ns - from_ns, 0)
                  : Timeline::is_gap(shifted(to_ns - from_ns, usual_ns), usual_ns))
            runner.leave_out(shifted(from_ns, shift_ns), shifted(to_ns, shift_ns));
    };
    // A line that cannot be read is taken to have lasted as long as the log's other rows.
    const Span& rows = trigger.stream_rows;
    const double line_ns = std::max(static_cast<double>(rows.last_ns - rows.first_ns) /
                                        static_cast<double>(std::max<std::int64_t>(rows.rows - 1, 1)),
                                    0.0);
    const auto length_of = [&](std::uint64_t lines) {
        return std::llround(std::min(line_ns * static_cast<double>(lines), 1e18));
    };
    // A reset in a recording marks the start of the test, so the time before the first sample is no part of it.
    if (!reset_meters_.contains("") && !reset_meters_.contains(runner.meter().name))
        leave_out(shifted(rows.first_ns, -length_of(lost.lines_at_start)), trigger.samples.first_ns,
                  lost.lines_at_start);
    if (!holds || runner.integrator().is_flowing() || lost.lines_at_end > 0)
        leave_out(trigger.samples.last_ns, shifted(rows.last_ns, length_of(lost.lines_at_end)), lost.lines_at_end);
}

void LogCoverage::conclude(const LogSet& logs, Engine& engine, const Warn& warn) const {
    std::set<std::string> warnings;
    for (const EngineMeter& local : engine.meters()) {
        const CellMeter& meter = local.meter();
        const Trigger& trigger = *std::ranges::find(triggers_, meter.clock, &Trigger::source);
        if (trigger.samples.rows == 0) {
            if (trigger.stream_rows.rows == 0) continue;
            const std::int64_t shift_ns = row_shift_ns(meter, engine.cell());
            local.latest().leave_out(shifted(trigger.stream_rows.first_ns, shift_ns),
                                     shifted(trigger.stream_rows.last_ns, shift_ns));
            warnings.insert(fmt::format("{} has no sample in its log", trigger.source.name()));
            continue;
        }
        leave_out_ends(trigger, logs.lost_ends(meter.clock.stream), row_shift_ns(meter, engine.cell()), local.latest());
    }
    for (const std::string& warning : warnings) warn(warning);
}

}  // namespace cellflow
