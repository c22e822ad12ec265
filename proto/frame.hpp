#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/alarm.hpp"
#include "proto/doubt.hpp"
#include "proto/interval.hpp"

/// The messages of frame.proto as plain values, so that only the codec needs Protobuf. Their fields are explained
/// there.
namespace cellflow {

struct Column {
    std::string name;
    std::string unit;
    std::vector<double> values;
    std::vector<std::uint32_t> flags;
    bool is_total = false;

    std::uint32_t flags_at(std::size_t row) const { return flags.empty() ? 0 : flags[row]; }
};

struct Fault {
    std::string input;
    std::vector<std::uint32_t> flags;
};

struct Total {
    std::string name;
    std::string unit;
    double value = 0;
    std::uint32_t flags = 0;
    Doubt doubt;
    std::optional<double> largest_rate;
};

struct MeterTotals {
    std::string meter;
    std::vector<Total> totals;
    double skipped_time = 0;
    double last_time = std::numeric_limits<double>::quiet_NaN();
    bool stopped_cleanly = false;
    bool replayed = false;
    std::uint64_t next_sequence = 0;

    /// Returns 0 if there is no total of this name.
    double value_of(std::string_view name) const {
        for (const Total& total : totals) {
            if (total.name == name) return total.value;
        }
        return 0;
    }
};

struct HeldSample {
    std::string stream;
    std::string variable;
    std::string unit;
    std::int64_t time_ns = 0;
    double value = 0;
    std::uint32_t flags = 0;
};

struct Event {
    enum class Kind {
        none,
        silent,
        started,
        reset,
        reload,
        replay,
        lost,
        alarm,
        alarms_cleared,
        alarm_changed,
        interval_start,
        interval_stop,
        interval_result
    };
    Kind kind = Kind::none;
    std::string subject;
    std::string text;
    std::vector<double> numbers;
    std::optional<MeterTotals> totals;
    std::vector<HeldSample> held;
    std::vector<std::string> streams;
    std::optional<Alarm> alarm;
    std::optional<Mark> mark;
    std::optional<IntervalResult> result;
};

struct Frame {
    std::uint64_t sequence = 0;
    std::vector<std::int64_t> time_ns;
    std::vector<Column> columns;
    bool dates = false;
    bool end = false;
    bool replayed = false;
    bool restart = false;
    std::int64_t complete_until_ns = 0;
    std::vector<Fault> faults;
    Event event;
    std::vector<std::uint32_t> row_flags;
    std::int64_t applied_offset_ns = 0;
    std::vector<std::string> same_time_streams;
    std::vector<Holding> holdings;
    std::vector<Fault> limits;
    bool source_runs_on = false;

    std::size_t rows() const { return time_ns.size(); }
};

/// A frame and the stream that it belongs to.
struct Message {
    std::string stream;
    Frame frame;
};

/// The stream that carries events.
inline constexpr std::string_view event_stream = "_event";

/// The `text` of a `replay` event, if the replay reads its standard input.
inline constexpr std::string_view piped_replay = "pipe";

/// Limits far above real use. A frame beyond one is malformed.
inline constexpr std::size_t max_frame_bytes = 16 << 20;
inline constexpr std::size_t max_columns = 4096;
inline constexpr std::size_t max_streams = 4096;
inline constexpr std::size_t longest_name = 1024;
/// About 146 years either side of zero, so that the difference of two times never overflows.
inline constexpr std::int64_t latest_time_ns = (std::int64_t{1} << 62) - 1;

/// A time plus an offset, kept within the times that a frame can hold.
constexpr std::int64_t shifted(std::int64_t time_ns, std::int64_t offset_ns) {
    std::int64_t sum = 0;
    if (__builtin_add_overflow(time_ns, offset_ns, &sum)) sum = offset_ns > 0 ? latest_time_ns : -latest_time_ns;
    return sum > latest_time_ns ? latest_time_ns : sum < -latest_time_ns ? -latest_time_ns : sum;
}

constexpr double to_seconds(std::int64_t nanoseconds) { return static_cast<double>(nanoseconds) / 1e9; }

}  // namespace cellflow
