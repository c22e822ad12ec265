#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/summary/interval_choice.hpp"

namespace cellflow {

/// What to summarise. With neither `intervals` nor `by`, the intervals are a recording's marks, or else the whole log.
struct SummaryRequest {
    std::vector<std::string> logs;  ///< each FILE or STREAM=FILE
    std::vector<GivenInterval> intervals;
    std::string by;                      ///< a mode number, as STREAM.VARIABLE
    std::vector<std::string> variables;  ///< measured variables to summarise too
    std::vector<MemoryLog> logs_in_memory;
};

/// The open logs of a summary, with the cell as that summary needs it.
struct SummaryLogs {
    std::shared_ptr<const Cell> cell;  ///< with the request's variables
    std::unique_ptr<LogSet> logs;
    std::vector<std::pair<std::string, TimeWindow>> modes;  ///< each name, and its times
    bool has_times = true;        ///< else the log is a table of steady points, whose rows are put 1 s apart
    std::string reference_fault;  ///< why the logs lack the reference cycle, if they do

    /// Set if the last mode has only one row: that row's time, and the time until which the row lasts.
    std::optional<std::pair<std::int64_t, std::int64_t>> last_row_ns;
};

/// Throws InputError.
SummaryLogs open_summary_logs(CellSource source, const SummaryRequest& request, const Warn& warn);

}  // namespace cellflow
