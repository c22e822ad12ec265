#pragma once

#include <functional>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/formats/time_range.hpp"

namespace cellflow {

/// Puts the rows that a recording holds into a result table, with no recomputation. Every call may throw InputError.
class RecordingExport {
public:
    /// `parts` are the files of one recording. With no stream `chosen`, the streams are those of its meters.
    RecordingExport(std::vector<std::string> parts, const std::vector<std::string>& chosen, Warn warn);

    /// The table to give to `run` must have these streams.
    const std::vector<TableStream>& streams() const { return streams_; }

    /// Fills and finishes the table. `take_progress` gets the share that is done.
    void run(ResultTable& table, TimeRange range, const std::function<void(double)>& take_progress);

private:
    std::vector<std::string> parts_;
    Warn warn_;
    Node cell_file_;
    std::vector<TableStream> streams_;
};

}  // namespace cellflow
