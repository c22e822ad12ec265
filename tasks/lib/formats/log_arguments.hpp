#pragma once

#include <memory>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/formats/log_set.hpp"
#include "tasks/lib/formats/log_source.hpp"

/// Finds which file, or which log in memory, supplies which stream.
namespace cellflow {

struct LogArgument {
    std::string file;
    std::vector<WantedStream> streams;  ///< the streams that the file may supply
    std::vector<std::string> parts;     ///< of a recording: this file, and the other parts that were given
    OpenReader open;                    ///< set for a log in memory
};

/// Each of `arguments` is FILE or STREAM=FILE. Throws InputError.
std::vector<LogArgument> parse_log_arguments(const std::vector<std::string>& arguments,
                                             const std::vector<MemoryLog>& in_memory,
                                             const std::vector<WantedStream>& streams);

std::unique_ptr<LogSource> open_source(ByteSource bytes, const LogArgument& argument, const Warn& warn,
                                       bool keeps_replays, LogUse use);

}  // namespace cellflow
