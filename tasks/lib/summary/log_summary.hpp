#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "tasks/lib/advice/advisor.hpp"
#include "tasks/lib/summary/checks/check.hpp"
#include "tasks/lib/summary/summary_logs.hpp"

namespace cellflow {

struct TestSummary {
    std::vector<IntervalSummary> intervals;
    std::optional<Emissions> composite;
    TestVerdict verdict;
};

/// What `summary --json` prints.
Json test_json(const Cell& cell, const TestSummary& test);

/// Recomputes logs, summarises their intervals, and judges the test. Every call may throw InputError.
class LogSummary {
public:
    /// Opens the logs.
    LogSummary(CellSource source, SummaryRequest request, Warn warn);

    /// The cell, with the request's variables.
    const Cell& cell() const { return *logs_.cell; }
    const std::vector<std::string>& files() const { return logs_.logs->files(); }

    /// `take_rows` gets the meters' rows, and `take_progress` the share that is done. Either may be empty.
    TestSummary run(const Engine::Sink& take_rows, const std::function<void(double)>& take_progress);

private:
    void choose_windows(std::int64_t first_row_ns, Advisor& advisor);
    bool follow_mark(const Event& event);
    TimingProblems feed(const std::vector<Engine*>& engines, Advisor& advisor, TestSignals& signals,
                        const std::function<void(double)>& take_progress);
    std::vector<IntervalSummary> collect(Engine& engine, const TestSignals& signals, std::string& weights_fault) const;
    void warn_of_intervals(const std::vector<IntervalSummary>& summaries, const TimingProblems& timing) const;

    SummaryRequest request_;
    Warn warn_;
    SummaryLogs logs_;
    std::vector<std::pair<Mark, TimeWindow>> windows_;
    std::vector<Mark> marks_;
    std::set<std::string> stopped_;
};

}  // namespace cellflow
