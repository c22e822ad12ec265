#pragma once

#include "tasks/lib/formats/channels/channel_file.hpp"
#include "tasks/lib/formats/log_description.hpp"

namespace cellflow {

/// Adds a binary log's channels and times to a description. The tables are not merged, so the work grows only with the
/// file's size, however many tables it has. Throws InputError.
void describe_channels(ChannelFile& file, const StreamSettings& settings, const Warn& warn,
                       LogDescription& description);

}  // namespace cellflow
