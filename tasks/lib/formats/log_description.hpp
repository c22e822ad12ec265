#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "conversions/status.hpp"
#include "plugins/registry/stream_settings.hpp"
#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/formats/text/warnings.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

/// How a log was interpreted, as `cellflow info` reports it.
struct LogDescription {
    struct Column {
        enum class Role { numbers, time, text };

        std::string name;
        std::string unit;
        Role role = Role::text;
        // The following statistics are set only for a numeric column.
        std::uint64_t samples = 0;  ///< the number of good samples
        std::uint64_t bad = 0;
        std::uint64_t empty = 0;
        long double sum = 0;
        double least = no_value;
        double greatest = no_value;
        std::string refusal;  ///< why a channel of numbers cannot be read

        void add(double value, Flags flags) {
            ++(flags == 0 ? samples : is_bad(flags) ? bad : empty);
            if (flags != 0) return;
            sum += value;
            least = std::fmin(least, value);
            greatest = std::fmax(greatest, value);
        }
        double mean() const {
            return samples > 0 ? static_cast<double>(sum / static_cast<long double>(samples)) : no_value;
        }
    };

    std::string format;      ///< empty for a plain text log
    bool is_text = true;     ///< if not, it has no encoding, separator or decimal mark
    bool has_header = true;  ///< if not, it has no lines at all
    std::optional<LogStart> start;
    std::string encoding;
    std::string separator;  ///< in words: "comma", "tab", "blanks"
    char decimal_mark = '.';
    std::uint64_t header_line = 0;  ///< 0 if there is no header; the columns are then named "column 1" and so on
    std::uint64_t units_line = 0;   ///< 0 if there is no units row
    std::uint64_t first_row_line = 0;

    bool timed = false;
    std::string time;  ///< in words: where the times come from, or else why there are none
    bool dates = false;
    std::int64_t earliest_ns = 0;
    std::int64_t latest_ns = 0;
    std::uint64_t steps_back = 0;  ///< rows whose time is before that of the row above

    std::uint64_t rows = 0;  ///< of all of a binary log's groups together
    std::uint64_t skipped_rows = 0;
    std::vector<Column> columns;

    /// Counts a row. `last_ns` is the time of the row above it, and is updated.
    void add_time(std::int64_t time_ns, std::optional<std::int64_t>& last_ns) {
        earliest_ns = rows == 0 ? time_ns : std::min(earliest_ns, time_ns);
        latest_ns = rows++ == 0 ? time_ns : std::max(latest_ns, time_ns);
        steps_back += last_ns > time_ns ? 1 : 0;
        last_ns = time_ns;
    }
};

/// Reads the whole log. A file that lacks names or times is described without them; other faults throw InputError.
LogDescription describe_log(ByteSource source, const StreamSettings& settings, const Warn& warn);

}  // namespace cellflow
