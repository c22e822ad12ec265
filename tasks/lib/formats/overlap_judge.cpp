#include "tasks/lib/formats/overlap_judge.hpp"

#include <fmt/format.h>

#include <utility>

#include "conversions/status.hpp"
#include "conversions/text.hpp"

namespace cellflow {

void OverlapJudge::take(std::size_t log, Frame& frame) {
    for (Column& column : frame.columns) {
        Variable& variable = variables_[lowered(column.name)];
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            const Sample sample{frame.time_ns[row], column.values[row], column.flags_at(row)};
            const Flags flags = (sample.flags & flag::no_sample) != 0 ? 0 : judge(variable, log, sample);
            if (flags == 0) continue;
            column.flags.resize(frame.rows());
            column.flags[row] = flags == flag::no_sample ? flags : sample.flags | flags;
        }
    }
}

/// Returns `no_sample` for a copy, `clock` for a sample that is mixed with those of another log, and else 0.
Flags OverlapJudge::judge(Variable& variable, std::size_t log, const Sample& sample) {
    const bool follows_other_log = !variable.logs.empty() && variable.last_log != log;
    Series& own = variable.logs[log];
    const bool is_first = own.steps.take(sample.time_ns) == TimeStep::first;
    const std::int64_t own_last_ns = std::exchange(own.last_ns, sample.time_ns);
    const Sample& last = variable.last;
    bool is_mixed = false;
    if (follows_other_log && sample.time_ns == last.time_ns) {
        if (sample.flags == last.flags && (sample.value == last.value || is_bad(sample.flags))) {
            warn_once(has_warned_of_copies_, variable.last_log, log, "Samples that are the same in both count once");
            return flag::no_sample;
        }
        // One log may end at the very time at which the other begins.
        is_mixed = (own.steps.steps() > 0) == (variable.logs[variable.last_log].steps.steps() > 0);
    } else if (follows_other_log && !is_first && last.time_ns > own_last_ns) {
        // One log may fill a gap of the other.
        is_mixed = !own.steps.is_far_longer_than_usual(sample.time_ns - own_last_ns);
    }
    if (is_mixed) {
        warn_once(
            has_warned_of_mixing_, variable.last_log, log,
            "Their samples differ, so the merged rows are uncertain. If these are two tests, compute each by itself");
    }
    variable.last_log = log;
    variable.last = sample;
    return flag_if(is_mixed, flag::clock);
}

void OverlapJudge::warn_once(bool& has_warned, std::size_t first_log, std::size_t second_log,
                             std::string_view outcome) {
    if (std::exchange(has_warned, true)) return;
    warn_(fmt::format("{} and {} give the same variables for the same times. {}", files_[first_log], files_[second_log],
                      outcome));
}

}  // namespace cellflow
