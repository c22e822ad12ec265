#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tasks/lib/formats/text/decimal.hpp"

namespace cellflow {

/// Converts a number as people write it ("−1 234,5"), with the decimal `mark`, to the form that `read_decimal` reads
/// ("-1234.5"). Returns nothing if the text is not a number.
std::optional<std::string> plain_number(std::string_view text, char mark);

/// What the text of a number shows about the log's decimal mark.
struct MarkEvidence {
    char proven = '\0';    ///< a mark that can only be decimal, such as the comma in "0,5" or "1.234,5"
    char doubtful = '\0';  ///< the mark in "1,234", which may group thousands
};

/// Returns nothing if the text is not a number with either a decimal point or a decimal comma.
std::optional<MarkEvidence> mark_evidence(std::string_view text);

/// Whether `text` is what a logger or a spreadsheet writes for a failed channel: "NAN", "BURNOUT", "#DIV/0!".
bool is_failure_mark(std::string_view text);

}  // namespace cellflow
