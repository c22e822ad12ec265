#include "plugins/sinks/modbus_server/framing.hpp"

#include <string_view>

namespace cellflow::modbus_server_sink {
namespace {

/// The transaction number, the protocol number and the length, before the unit id.
constexpr std::size_t header_size = 6;

enum class Exception : char { illegal_function = 1, illegal_address = 2, illegal_value = 3 };

std::size_t word_at(std::string_view bytes, std::size_t at) {
    return static_cast<std::size_t>(static_cast<unsigned char>(bytes[at]) << 8 |
                                    static_cast<unsigned char>(bytes[at + 1]));
}

void append_word(std::string& bytes, std::size_t word) {
    bytes += {static_cast<char>(word >> 8), static_cast<char>(word)};
}

/// Both begin with the function. The server is read-only, and serves both tables from the same registers.
std::string reply_to(std::string_view request, const ReadRegisters& read) {
    const char function = request[0];
    const auto exception = [&](Exception code) {
        return std::string{static_cast<char>(function | 0x80), static_cast<char>(code)};
    };
    if (function != 3 && function != 4) return exception(Exception::illegal_function);
    const std::size_t count = request.size() == 5 ? word_at(request, 3) : 0;
    if (count < 1 || count > 125) return exception(Exception::illegal_value);
    const auto words = read(word_at(request, 1), count);
    if (!words) return exception(Exception::illegal_address);
    std::string reply = {function, static_cast<char>(2 * count)};
    for (const std::uint16_t word : *words) append_word(reply, word);
    return reply;
}

}  // namespace

std::optional<std::size_t> answer_requests(std::string& input, std::string& output, const ReadRegisters& read) {
    std::size_t answered = 0;
    std::string_view rest = input;
    for (; rest.size() >= header_size; ++answered) {
        const std::size_t length = word_at(rest, 4);
        if (word_at(rest, 2) != 0 || length < 2 || length > 254) return std::nullopt;
        if (rest.size() < header_size + length) break;
        const std::string reply = reply_to(rest.substr(header_size + 1, length - 1), read);
        output += rest.substr(0, 4);
        append_word(output, reply.size() + 1);
        output += rest[header_size] + reply;
        rest.remove_prefix(header_size + length);
    }
    input.erase(0, input.size() - rest.size());
    return answered;
}

}  // namespace cellflow::modbus_server_sink
