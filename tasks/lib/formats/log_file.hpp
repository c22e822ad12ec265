#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/formats/channels/channel_file.hpp"
#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

/// A log of any format but a recording, with its packing taken off. The format is known by the content, never by the
/// name.
struct LogFile {
    /// Throws InputError for a file that is no log.
    LogFile(ByteSource source, TextRequest wanted, const Warn& warn);

    /// Reads the log with its times, or without. A binary log gives the channels that have times, or those that have
    /// none.
    std::unique_ptr<LogReader> read(bool timed, const Warn& warn);

    /// Readers for every numeric column. The first has times, unless there is none that has; the flag says which.
    /// `why_no_time` is set if a text log's times cannot be read.
    std::vector<std::pair<std::unique_ptr<LogReader>, bool>> read_everything(const Warn& warn,
                                                                             std::string& why_no_time);

    TextRequest request;
    std::vector<std::string> layers;  ///< from the outside in: "gzip", "MDF 4.10"
    std::optional<ByteSource> text;   ///< either this or `channels` is set
    std::shared_ptr<ChannelFile> channels;
};

}  // namespace cellflow
