#pragma once

#include <memory>

#include "conversions/error.hpp"
#include "tasks/lib/formats/channels/channel_file.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow::tdms {

/// Reads the metadata of a LabVIEW TDMS file. The request's settings may name a time channel. Throws InputError.
std::shared_ptr<ChannelFile> open(ByteSource source, const TextRequest& request, const Warn& warn);

}  // namespace cellflow::tdms
