#pragma once

#include <vector>

#include "tasks/lib/formats/open_log.hpp"

/// Puts the logs of one test on one clock.
namespace cellflow {

/// MDF and TDMS files count time from their own start. This shifts them so that all count from the earliest start, or
/// gives them dates if another log has dates. A stream with a `time_offset` is lined up only with its own other files.
/// Warns where the clocks cannot be compared.
void line_up(std::vector<OpenLog>& logs, const std::vector<WantedStream>& streams, const Warn& warn);

/// Call this once the logs have been read to their ends.
void warn_if_apart(const std::vector<OpenLog>& logs, const Warn& warn);

/// Throws InputError if a variable that is named by a number is not the same in all files of its stream.
void check_names_by_number(const std::vector<LogContents>& contents);

}  // namespace cellflow
