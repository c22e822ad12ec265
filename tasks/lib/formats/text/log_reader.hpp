#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "proto/frame.hpp"

namespace cellflow {

inline constexpr std::size_t max_frame_rows = 512;

/// How many lines of data could not be read before a log's first row, and after its last. Their times are not known.
struct LostEnds {
    std::uint64_t lines_at_start = 0;
    std::uint64_t lines_at_end = 0;
};

/// The time from which a log's times count, as Unix time. A local time in an unknown zone is taken as UTC.
struct LogStart {
    std::int64_t time_ns = 0;
    bool has_unknown_zone = false;
};

/// One log of any format, read as frames that all have the same columns.
class LogReader {
public:
    virtual ~LogReader() = default;

    /// Overwrites the frame with the next rows, or returns false after the last row. On a pipe, the call waits only for
    /// the frame's first row.
    virtual bool read(Frame& frame) = 0;
    /// Gives the remaining warnings. Call it once, after reading.
    virtual void conclude() const = 0;

    virtual const std::string& name() const = 0;
    /// The names and units of all the log's columns.
    virtual std::vector<Column> columns() const = 0;
    /// The indexes into `columns()` of the columns that a frame holds.
    virtual const std::vector<std::size_t>& used() const = 0;
    virtual bool dates() const = 0;
    /// Whether the dates name no zone, and the settings give none.
    virtual bool has_local_dates() const { return false; }
    /// Set if the log has no dates, and states its start.
    virtual std::optional<LogStart> start() const { return std::nullopt; }
    /// For each variable that names its column or its group by a number: the name that the log itself has for it.
    const std::map<std::string, std::string>& names_by_number() const { return names_by_number_; }
    /// Call this after the last row has been read.
    virtual LostEnds lost_ends() const { return {}; }
    /// For messages: the line, or the number, of a row in the last frame.
    virtual std::uint64_t line_of(std::size_t row) const = 0;
    virtual double progress() const = 0;

protected:
    std::map<std::string, std::string> names_by_number_;
};

}  // namespace cellflow
