#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/formats/tdms/table_reader.hpp"

/// Which times the channels of a TDMS file have. The format does not link a channel to its time channel.
namespace cellflow::tdms {

/// A channel before it has its table.
struct Found {
    Channel channel;
    Signal signal;
    const Object* object;

    /// The seconds in one unit of the waveform's properties; nothing if its axis is no time.
    std::optional<double> waveform_unit() const;
    /// In seconds.
    std::optional<double> increment() const;
};

/// A channel that may hold the times of other channels.
struct TimeChannel {
    const Found* found = nullptr;
    bool is_stated = false;  ///< the key `time` names it
    bool is_clear = false;   ///< by its type or its name; else only its values and its length speak for it
    double scale = 1;        ///< from its unit to seconds
    double step = 0;         ///< the mean, in seconds
    bool rises = true;       ///< from each of its first values to the next; a coarse clock does not
    std::string why_no_time;
    std::string warning;
};

/// Nothing if the channel cannot be one.
std::optional<TimeChannel> as_time_channel(BinaryFile& file, const Found& found, const TextRequest& request);

struct TimeChoice {
    const TimeChannel* channel = nullptr;  ///< null for the waveform's own timing, or if there is no time
    std::string why_no_time;
    std::string warning;
};

/// `own` are the time channels of its group. `elsewhere` is one that the key `time` names in another group, or null.
TimeChoice choose_time(const Found& found, const std::vector<TimeChannel>& own, const TimeChannel* elsewhere,
                       const TextRequest& request);

}  // namespace cellflow::tdms
