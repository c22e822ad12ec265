#include "tasks/lib/cell/log_coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "conversions/text.hpp"
#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/dropout_watch.hpp"
#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {

bool LogCoverage::Span::is_long(std::int64_t lacking_ns) const {
    return rows > 0 && StepJudge::is_far_longer(lacking_ns, (last_ns - first_ns) / std::max<std::int64_t>(rows - 1, 1));
}

std::size_t LogCoverage::watch(const Source& source) {
    const std::size_t place = std::ranges::find(watched_, source, &Watched::source) - watched_.begin();
    if (place == watched_.size()) watched_.push_back({source});
    return place;
}

LogCoverage::LogCoverage(const Cell& cell) {
    for (const CellMeter& meter : cell.meters) {
        const std::size_t trigger = watch(meter.clock);
        watched_[trigger].trigger_max_age_ns =
            std::max(watched_[trigger].trigger_max_age_ns.value_or(0), meter.model->totals.max_age_ns);
        for (const Reading& reading : meter.model->inputs.readings) {
            const InputTiming timing = reading.source ? input_timing(reading, meter, cell) : InputTiming{};
            if (timing.lag_ns == 0) continue;
            watched_[trigger].follows_value = true;
            late_inputs_.push_back({watch(timing.clock), trigger,
                                    shifted(shifted(row_shift_ns(meter, cell), -timing.shift_ns), timing.delay_ns)});
        }
    }
}

void LogCoverage::take(const Message& message) {
    const Frame& frame = message.frame;
    const auto time_at = [&](std::size_t row) { return frame.time_ns[row] - frame.applied_offset_ns; };
    for (Watched& each : watched_) {
        if (each.source.stream != message.stream || frame.rows() == 0) continue;
        each.stream_rows.add(time_at(0), time_at(frame.rows() - 1), std::ssize(frame.time_ns));
        ColumnFinder column(each.source);
        column.open(frame);
        if (!each.follows_value && column.has_sample_in_every_row()) {
            each.samples.add(time_at(0), time_at(frame.rows() - 1), std::ssize(frame.time_ns));
            continue;
        }
        const auto index = find_named(frame.columns, each.source.variable);
        for (std::size_t row = 0; index && row < frame.rows(); ++row) {
            if (!column.has_sample(row)) continue;
            each.samples.add(time_at(row), time_at(row), 1);
            const double value = frame.columns[*index].values[row];
            if (std::abs(value - each.value) <= 0.003 * std::abs(value)) continue;
            each.value = value;
            each.changed_ns = time_at(row);
        }
    }
}

std::vector<std::string> LogCoverage::warnings() const {
    std::vector<std::string> warnings;
    for (const Watched& each : watched_) {
        for (const auto& [place, lacking_ns] : {std::pair("first", each.samples.first_ns - each.stream_rows.first_ns),
                                                std::pair("last", each.stream_rows.last_ns - each.samples.last_ns)}) {
            if (lacking_ns <= each.trigger_max_age_ns.value_or(latest_time_ns) || !each.samples.is_long(lacking_ns))
                continue;
            warnings.push_back(
                fmt::format("{} has no sample in the {} {:.6g} s of its log, so that time is in no total, mean "
                            "or limit that it triggers",
                            each.source.name(), place, to_seconds(lacking_ns)));
        }
    }
    for (const auto& [input, trigger, lag_ns] : late_inputs_) {
        const std::int64_t covered_ns = shifted(watched_[input].samples.last_ns, -lag_ns);
        const std::int64_t lacking_ns = shifted(watched_[trigger].samples.last_ns, -covered_ns);
        // In a steady state, the last sample stands in well enough for the later ones.
        const bool matters = lacking_ns > DropoutWatch::least_age_ns && watched_[trigger].changed_ns > covered_ns;
        if (!matters || !watched_[input].samples.is_long(lacking_ns)) continue;
        const std::string warning = fmt::format(
            "{} reads late, and its log ends {:.6g} s too early for the last rows, which take its last sample or are "
            "bad. "
            "Log for that much longer, or leave those rows out with --to",
            watched_[input].source.name(), to_seconds(lacking_ns));
        if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
    return warnings;
}

}  // namespace cellflow
