#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/cell/cell.hpp"

/// What the commands `compute`, `summary` and `export` do, as functions that return tables. Link `cellflow::tables`.
/// Each function throws InputError with the command's message.
namespace cellflow {

/// Columns of equal length, with the headings of the command's CSV.
struct DataTable {
    /// A bad or missing value is NaN.
    using Numbers = std::vector<double>;

    struct Times {
        /// `local_dates` have no zone, so the `[stream]` settings give them one.
        enum class Kind { seconds, utc_dates, local_dates };
        static constexpr std::int64_t none = std::numeric_limits<std::int64_t>::min();

        Kind kind = Kind::seconds;
        std::vector<std::int64_t> nanoseconds;
    };

    /// Statuses or names. Each row has an index into `choices`, or -1 if it has no text.
    struct Texts {
        std::vector<std::int32_t> indexes;
        std::vector<std::string> choices;
    };

    struct Column {
        std::string heading;
        std::variant<Numbers, Times, Texts> cells;
    };

    std::vector<Column> columns;
};

/// The logs to read, and the times to which the result is cut.
struct LogRequest {
    std::vector<std::string> files;  ///< each FILE or STREAM=FILE
    /// Logs in memory, each with its stream. The stream may be empty if the cell has only one. NaN is a bad sample,
    /// except in a slower channel, most of whose values stand alone between NaNs.
    std::vector<std::pair<std::string, DataTable>> tables;
    std::string from;  ///< this and `to` are written as for `--from`; empty for no limit
    std::string to;
};

/// Either function may be empty, and may throw to end the work.
struct Callbacks {
    std::function<void(const std::string&)> warn;
    std::function<void(double)> progress;  ///< gets the share that is done, from 0 to 1
};

/// The result table. The cell's own warnings are not repeated; they are in `Cell::warnings`.
DataTable compute_table(const CellSource& source, const LogRequest& logs, const Callbacks& callbacks = {});

/// At most one of these three, or `from` and `to`, says which intervals to summarise.
struct IntervalRequest {
    struct Interval {
        std::string name;
        std::string from;
        std::string to;
        std::optional<double> weight;
    };

    std::vector<Interval> intervals;
    std::string intervals_file;
    std::string by;  ///< a mode number, as STREAM.VARIABLE

    std::vector<std::string> variables;  ///< measured variables to summarise too
};

struct SummaryTable {
    DataTable table;   ///< one row for each interval
    std::string json;  ///< as `summary --json` prints it
};

SummaryTable summary_table(const CellSource& source, const LogRequest& logs, const IntervalRequest& intervals = {},
                           const Callbacks& callbacks = {});

/// A log's numeric channels, or a recording's results. `streams` picks other streams of a recording.
DataTable read_table(const LogRequest& log, const StreamSettings& settings = {},
                     const std::vector<std::string>& streams = {}, const Callbacks& callbacks = {});

}  // namespace cellflow
