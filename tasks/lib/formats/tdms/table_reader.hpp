#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "tasks/lib/formats/channels/channel_file.hpp"
#include "tasks/lib/formats/tdms/scaling.hpp"

namespace cellflow::tdms {

/// One channel of the file.
struct Signal {
    std::size_t object = 0;
    std::uint64_t count = 0;
    bool is_timestamp = false;
    Scaling scaling;
};

/// Where a table's times come from: a channel, or else a start and an increment.
struct Timing {
    std::optional<Signal> channel;
    double scale = 1;  ///< from the channel's unit to seconds
    std::int64_t start_ns = 0;
    double offset = 0;  ///< in seconds, as is the increment
    double increment = 0;
};

struct SharedWalk;

/// The reader joins `walk` if that has not begun, and otherwise replaces it with a new one. So the readers of many
/// tables go through the file's segments only once.
std::unique_ptr<TableReader> read_table(BinaryFile& file, std::weak_ptr<SharedWalk>& walk, std::vector<Signal> signals,
                                        const Timing& timing);

}  // namespace cellflow::tdms
