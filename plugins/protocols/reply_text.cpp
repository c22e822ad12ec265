#include "plugins/protocols/reply_text.hpp"

#include <charconv>

#include "conversions/text.hpp"

namespace cellflow {

std::optional<double> number_in_reply(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::string quoted_reply(std::string_view reply) {
    constexpr std::size_t longest = 80;
    return "'" + printable(reply.substr(0, longest)) + (reply.size() > longest ? "...'" : "'");
}

}  // namespace cellflow
