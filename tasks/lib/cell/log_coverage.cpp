#include "tasks/lib/cell/log_coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/column_reader.hpp"

namespace cellflow {

bool LogCoverage::Span::is_long(std::int64_t lacking_ns) const {
    return rows > 0 && StepJudge::is_far_longer(lacking_ns, (last_ns - first_ns) / std::max<std::int64_t>(rows - 1, 1));
}

LogCoverage::LogCoverage(const Cell& cell) {
    for (const CellMeter& meter : cell.meters) {
        const auto known = std::ranges::find(triggers_, meter.clock, &Trigger::source);
        Trigger& trigger = known != triggers_.end() ? *known : triggers_.emplace_back(Trigger{meter.clock});
        trigger.max_age_ns = std::max(trigger.max_age_ns, meter.model->totals.max_age_ns);
    }
}

void LogCoverage::take(const Message& message) {
    const Frame& frame = message.frame;
    const auto time_at = [&](std::size_t row) { return frame.time_ns[row] - frame.applied_offset_ns; };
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

std::vector<std::string> LogCoverage::warnings() const {
    std::vector<std::string> warnings;
    for (const Trigger& each : triggers_) {
        for (const auto& [place, lacking_ns] : {std::pair("first", each.samples.first_ns - each.stream_rows.first_ns),
                                                std::pair("last", each.stream_rows.last_ns - each.samples.last_ns)}) {
            if (lacking_ns <= each.max_age_ns || !each.samples.is_long(lacking_ns)) continue;
            warnings.push_back(
                fmt::format("{} has no sample in the {} {:.6g} s of its log, so that time is in no total, mean "
                            "or limit that it triggers",
                            each.source.name(), place, to_seconds(lacking_ns)));
        }
    }
    return warnings;
}

}  // namespace cellflow
