#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tasks/lib/formats/text/decimal.hpp"

namespace cellflow {

/// A number as people write it ("−1 234,5"), with this decimal mark, in the form that `read_decimal` reads ("-1234.5").
std::optional<std::string> plain_number(std::string_view text, char mark);

/// What a number shows of its writer's decimal mark.
struct MarkEvidence {
    char proven = '\0';    ///< "0,5", "1.234,5"
    char doubtful = '\0';  ///< the mark in "1,234", which may group thousands
};

/// None if the text is no number with either mark.
std::optional<MarkEvidence> mark_evidence(std::string_view text);

/// Whether this is what a logger or a spreadsheet writes for a failed channel: "NAN", "BURNOUT", "#DIV/0!".
bool is_failure_mark(std::string_view text);

/// Instruments mark an overload with a number that no measurement reaches, such as -9.9E+37.
inline constexpr double overload = 1e30;

}  // namespace cellflow
