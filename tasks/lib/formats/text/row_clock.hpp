#pragma once

#include <optional>

#include "proto/frame.hpp"
#include "tasks/lib/formats/text/conventions.hpp"
#include "tasks/lib/formats/text/local_times.hpp"

namespace cellflow {

/// Gives each row of a log its time, `time_offset` included.
class RowClock {
public:
    /// The arguments must outlive this object.
    RowClock(const TextLayout& layout, const TimeColumns& time, const TextRequest& request, Conventions& conventions,
             const Warn& warn);

    /// Reads the row's time. Returns false if the time cannot be read. Throws InputError if the time is ambiguous.
    bool read(Cells cells, std::uint64_t line, std::int64_t& time_ns);

    /// Gives the row's time from `number`, the parsed time cell. Returns false if the time is out of range.
    bool read(const Decimal& number, std::int64_t& time_ns) const {
        return offset(time_->unit.nanoseconds(number), time_ns);
    }

    /// Counts a row that was left out. Where times come from a period, the skipped row still takes one period.
    void skip() { ++rows_; }

private:
    bool offset(std::int64_t logged_ns, std::int64_t& time_ns) const {
        return logged_ns != no_time &&
               !__builtin_add_overflow(logged_ns, request_->settings.time_offset_ns, &time_ns) &&
               time_ns <= latest_time_ns && time_ns >= -latest_time_ns;
    }

    std::int64_t with_fraction(std::int64_t whole_ns, std::string_view cell) const;
    std::int64_t from_period();
    std::int64_t from_number(std::string_view cell, std::size_t column, std::uint64_t line);
    std::int64_t from_timestamp(Cells cells, std::size_t column, std::uint64_t line);
    std::int64_t from_local_time(std::int64_t local_ns, std::string_view cell, std::uint64_t line);
    std::int64_t from_clock_alone(const Timestamp& stamp, std::int64_t clock_ns);

    const TextLayout* layout_;
    const TimeColumns* time_;
    const TextRequest* request_;
    Conventions* conventions_;
    const Warn* warn_;
    std::optional<LocalTimes> local_times_;  ///< set if the settings name a time zone
    std::int64_t rows_ = 0;

    /// A time of a clock without a date.
    struct ClockReading {
        std::int64_t clock_ns = 0;
        std::int64_t turns_ns = 0;  ///< the time to add, for all its wraps back to zero

        std::int64_t time_ns() const { return turns_ns + clock_ns; }
    };
    std::optional<std::pair<ClockReading, ClockReading>> last_readings_;  ///< the earlier one comes first
};

}  // namespace cellflow
