#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cellflow {

/// The number that the whole text spells, with an optional sign and exponent; nothing for any other text.
std::optional<double> number_in_reply(std::string_view text);

/// The start of a reply in quotes, safe to show in a message.
std::string quoted_reply(std::string_view reply);

}  // namespace cellflow
