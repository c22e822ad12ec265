#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/error.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/formats/text/request.hpp"
#include "tasks/lib/formats/text/warnings.hpp"

/// A binary log with named channels, as MDF and TDMS are. Channels with the same times form a table.
namespace cellflow {

struct Channel {
    std::string name;
    std::string unit;
    std::string group;  ///< tells apart two channels of one name
    std::size_t table = 0;
    std::string refusal;               ///< why it cannot be read; empty if it can
    bool is_text = false;              ///< it holds no numbers, so nobody misses it
    std::vector<std::string> sources;  ///< names of its group or its source, if `group` is only a number
    std::string warning;               ///< about its times, for whoever reads it
};

struct ChannelTable {
    std::string why_no_time;  ///< empty if its rows have times
    bool dates = false;
};

/// Some rows of one table. A bad sample is NaN. A column may be shorter than the others, at the table's end.
struct TableRows {
    /// The time of a row that has none, and is therefore left out.
    static constexpr std::int64_t no_time = std::numeric_limits<std::int64_t>::min();

    std::vector<std::int64_t> time_ns;  ///< one for each row; they mean nothing if the table has no time
    std::vector<std::vector<double>> columns;

    static std::int64_t time_of(double seconds) {
        return std::abs(seconds) < to_seconds(latest_time_ns) ? std::llround(seconds * 1e9) : no_time;
    }
};

class TableReader {
public:
    virtual ~TableReader() = default;

    /// Overwrites `rows` with at least one row, or returns false after the last. Throws InputError.
    virtual bool read(TableRows& rows) = 0;
    virtual double progress() const = 0;
};

class ChannelFile {
public:
    virtual ~ChannelFile() = default;

    /// Decodes only these channels, which must all be of one table. The file must outlive the reader. Readers that
    /// are made before any of them reads may share one pass through the file.
    virtual std::unique_ptr<TableReader> read(const std::vector<std::size_t>& wanted) = 0;

    std::string name;
    std::string format;             ///< "MDF 4.10"
    std::optional<LogStart> start;  ///< from which times that are no dates count
    std::vector<Channel> channels;
    std::vector<ChannelTable> tables;
};

inline constexpr std::size_t max_channels = 200'000;

/// A name or a unit from a file, as trimmed and printable UTF-8.
std::string label_in(std::string_view bytes);

/// The file's start. If that is a local time, it is put into the zone that the settings give.
std::optional<LogStart> start_of(const ChannelFile& file, const StreamSettings& settings);

}  // namespace cellflow
