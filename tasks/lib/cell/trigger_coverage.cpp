#include "tasks/lib/cell/trigger_coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/column_reader.hpp"

namespace cellflow {

TriggerCoverage::TriggerCoverage(const Cell& cell) {
    for (const CellMeter& meter : cell.meters) {
        if (std::ranges::count(triggers_, meter.clock, &Trigger::source) == 0)
            triggers_.push_back({meter.clock, meter.model->totals.max_age_ns});
    }
}

void TriggerCoverage::take(const Message& message) {
    const Frame& frame = message.frame;
    for (Trigger& trigger : triggers_) {
        if (trigger.source.stream != message.stream) continue;
        ColumnFinder column(trigger.source);
        column.open(frame);
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            trigger.stream_rows.add(frame.time_ns[row]);
            if (column.has_sample(row)) trigger.samples.add(frame.time_ns[row]);
        }
    }
}

std::vector<std::string> TriggerCoverage::warnings() const {
    std::vector<std::string> warnings;
    for (const Trigger& trigger : triggers_) {
        const Span& samples = trigger.samples;
        if (samples.rows == 0) continue;
        const std::int64_t usual_ns = (samples.last_ns - samples.first_ns) /
                                      static_cast<std::int64_t>(std::max<std::size_t>(samples.rows - 1, 1));
        for (const auto& [place, lacking_ns] : {std::pair("first", samples.first_ns - trigger.stream_rows.first_ns),
                                                std::pair("last", trigger.stream_rows.last_ns - samples.last_ns)}) {
            if (lacking_ns <= trigger.max_age_ns || !StepJudge::is_far_longer(lacking_ns, usual_ns)) continue;
            warnings.push_back(
                fmt::format("{} has no sample in the {} {:.6g} s of its log, so that time is in no total, mean "
                            "or limit that it triggers",
                            trigger.source.name(), place, to_seconds(lacking_ns)));
        }
    }
    return warnings;
}

}  // namespace cellflow
