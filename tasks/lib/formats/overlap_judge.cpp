#include "tasks/lib/formats/overlap_judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "conversions/status.hpp"
#include "conversions/text.hpp"

namespace cellflow {

void OverlapJudge::take(std::size_t log, Frame& frame) {
    std::vector<Variable*> variables;
    variables.reserve(frame.columns.size());
    for (const Column& column : frame.columns) variables.push_back(&variables_[lowered(column.name)]);
    std::vector<Overlap> overlaps(variables.size());
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        for (std::size_t i = 0; i < variables.size(); ++i) {
            const Sample sample{frame.time_ns[row], frame.columns[i].values[row], frame.columns[i].flags_at(row)};
            overlaps[i] = (sample.flags & flag::no_sample) != 0 ? Overlap::none : judge(*variables[i], log, sample);
        }
        // A row is a copy only if none of its samples differs.
        const bool is_mixed = std::ranges::count(overlaps, Overlap::mixed) > 0;
        for (std::size_t i = 0; i < variables.size(); ++i) {
            if (overlaps[i] == Overlap::none) continue;
            std::vector<Flags>& flags = frame.columns[i].flags;
            flags.resize(frame.rows());
            flags[row] = is_mixed ? flags[row] | flag::clock : flag::no_sample;
            if (!is_mixed)
                warn_once(has_warned_of_copies_, variables[i]->last_log, log,
                          "Rows that are the same in both count once");
        }
    }
}

OverlapJudge::Overlap OverlapJudge::judge(Variable& variable, std::size_t log, const Sample& sample) {
    const bool follows_other_log = !variable.logs.empty() && variable.last_log != log;
    Series& own = variable.logs[log];
    const bool is_first = ++own.samples == 1;
    const std::int64_t own_last_ns = own.timeline.latest_ns();
    const bool follows_own_pace = own.timeline.take(sample.time_ns).own.has_value() || own.samples == 2;
    const Sample& last = variable.last;
    bool is_mixed = false;
    if (follows_other_log && sample.time_ns == last.time_ns) {
        if (sample.flags == last.flags && (sample.value == last.value || is_bad(sample.flags))) return Overlap::copy;
        // One log may end at the very time at which the other begins.
        is_mixed = (own.timeline.usual_ns() > 0) == (variable.logs[variable.last_log].timeline.usual_ns() > 0);
    } else if (follows_other_log && !is_first && (last.time_ns > own_last_ns || variable.last_is_mixed)) {
        // One log may fill a gap of the other.
        is_mixed = follows_own_pace;
    }
    if (is_mixed) {
        warn_once(
            has_warned_of_mixing_, variable.last_log, log,
            "Their samples differ, so the merged rows are uncertain. If these are two tests, compute each by itself");
    }
    variable.last_log = log;
    variable.last = sample;
    variable.last_is_mixed = is_mixed;
    return is_mixed ? Overlap::mixed : Overlap::none;
}

void OverlapJudge::warn_once(bool& has_warned, std::size_t first_log, std::size_t second_log,
                             std::string_view outcome) {
    if (std::exchange(has_warned, true)) return;
    warn_(fmt::format("{} and {} give the same variables for the same times. {}", files_[first_log], files_[second_log],
                      outcome));
}

}  // namespace cellflow
