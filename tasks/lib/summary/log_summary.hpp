#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/advice/advisor.hpp"
#include "tasks/lib/summary/interval_choice.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

namespace cellflow {

/// What to summarise. With neither `intervals` nor `by`, the intervals are a recording's marks, or else the whole log.
struct SummaryRequest {
    std::vector<std::string> logs;  ///< each FILE or STREAM=FILE
    std::vector<GivenInterval> intervals;
    std::string by;                      ///< a mode number, as STREAM.VARIABLE
    std::vector<std::string> variables;  ///< measured variables to summarise too
    std::vector<MemoryLog> logs_in_memory;
};

/// Recomputes logs, and summarises their intervals. Every call may throw InputError.
class LogSummary {
public:
    /// Opens the logs.
    LogSummary(CellSource source, SummaryRequest request, Warn warn);

    /// The cell, with the request's variables.
    const Cell& cell() const { return *cell_; }
    const std::vector<std::string>& files() const { return logs_->files(); }

    /// `take_rows` gets the meters' rows, and `take_progress` the share that is done. Either may be empty.
    std::vector<IntervalSummary> run(const Engine::Sink& take_rows, const std::function<void(double)>& take_progress);

private:
    void add_point_variables(CellSource& source, const std::vector<Source>& variables);
    void cut_by_mode(const Source& mode, const std::vector<Source>& more_variables);
    void add_windows(Engine& engine, Advisor& advisor, std::int64_t first_row_ns);
    bool follow_mark(const Event& event);
    std::vector<IntervalSummary> collect(Engine& engine);
    void warn_of_doubts(const std::vector<IntervalSummary>& summaries, const TimingProblems& timing) const;

    SummaryRequest request_;
    Warn warn_;
    std::shared_ptr<const Cell> cell_;
    std::unique_ptr<LogSet> logs_;
    std::vector<std::pair<std::string, TimeWindow>> modes_;
    std::vector<Mark> windows_;
    std::vector<Mark> marks_;
    std::set<std::string> stopped_;
};

}  // namespace cellflow
