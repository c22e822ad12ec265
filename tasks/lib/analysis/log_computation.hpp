#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/advice/advisor.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/formats/time_range.hpp"

namespace cellflow {

/// Recomputes logs into a result table. Every call may throw InputError.
class LogComputation {
public:
    /// Opens the logs. `cell` must have been built from `source`.
    LogComputation(std::shared_ptr<const Cell> cell, const CellSource& source, const std::vector<std::string>& logs,
                   const std::vector<MemoryLog>& logs_in_memory, Warn warn);

    const std::vector<std::string>& files() const { return logs_->files(); }
    /// The table to give to `run` must have these streams.
    const std::vector<TableStream>& streams() const { return streams_; }

    /// Fills and finishes the table, and warns of each total that is not good. `take_rows` gets the meters' rows too,
    /// and `take_progress` the share that is done. Either may be empty. Returns the engine, which has the totals.
    const Engine& run(ResultTable& table, TimeRange range, const Engine::Sink& take_rows,
                      const std::function<void(double)>& take_progress);

private:
    std::shared_ptr<const Cell> cell_;
    Warn warn_;
    std::unique_ptr<LogSet> logs_;
    std::vector<TableStream> streams_;
    std::optional<Advisor> advisor_;
    std::optional<Engine> engine_;
};

}  // namespace cellflow
