#pragma once

#include <string>
#include <vector>

#include "tasks/lib/formats/log_set.hpp"
#include "tasks/lib/formats/text/request.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {

/// What a text log gave, in a form that is short to compare.
struct Reading {
    std::string columns;   ///< "dp [Pa], t [K]"
    std::string rows;      ///< "0: 1.5 bad; 0.1: 2 -", where "-" is no sample
    std::string warnings;  ///< one a line
};

/// Reads `text` as the file log.csv of the stream daq.
Reading read_log(const std::string& text, const std::vector<std::string>& variables = {"dp"},
                 const StreamSettings& settings = {});

/// The message with which that refuses it.
std::string log_refusal(const std::string& text, const std::vector<std::string>& variables = {"dp"},
                        const StreamSettings& settings = {});

/// As Reading::rows.
std::string rows_text(const Frame& frame);

/// "daq#1 0: 1.5", "daq#2 end" or "_event#1 replay".
std::string message_text(const Message& message);

/// All that is left, joined by " | ".
std::string messages_text(LogSet& logs);

/// One column "dp [Pa]", and times in seconds.
Frame frame_of(std::uint64_t sequence, const std::vector<double>& seconds, const std::vector<double>& values);

/// Writes a recording of the cell "rig", one message a millisecond.
void write_recording(const std::string& path, const std::vector<Message>& messages);

}  // namespace cellflow::testing
