#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tasks/lib/formats/channels/channel_file.hpp"

/// How the variables of a cell name the channels of a binary log.
namespace cellflow {

/// Each channel's name. Where several channels share one, it is "group/name". With `prefers_sources`, a group that has
/// only a number is named by its source, if that tells the channels apart.
std::vector<std::string> column_names(const std::vector<Channel>& channels, bool prefers_sources);

/// The channel that a variable names: as "name", "group/name" or "source/name", each with or without a unit that ends
/// the name; or as "#7". Throws InputError if it could be several.
std::optional<std::size_t> find_channel(const ChannelFile& file, const std::string& variable);

/// The channel's unit, or else a known unit that ends its name, as in "dp (kPa)".
std::string unit_of(const Channel& channel);

}  // namespace cellflow
