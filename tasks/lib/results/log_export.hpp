#pragma once

#include "tasks/lib/formats/log_file.hpp"
#include "tasks/lib/formats/time_range.hpp"
#include "tasks/lib/os/output_file.hpp"

namespace cellflow {

/// As `LogFile::read_everything`. Throws InputError if the log has no numbers, or no time by which to cut it.
std::vector<std::pair<std::unique_ptr<LogReader>, bool>> readers_to_export(LogFile& file, TimeRange& range,
                                                                           const Warn& warn);

/// Writes a log's numeric channels as CSV. A bad sample and no sample are both an empty cell. Channels that have no
/// time follow those that have one.
void export_log(LogFile& file, TimeRange range, const OutputFile& output, const Warn& warn);

}  // namespace cellflow
