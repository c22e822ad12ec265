#include "plugins/sources/modbus/client.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <modbus.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow::modbus_source {
namespace {

using Kind = LinkError::Kind;
using std::chrono::steady_clock;

constexpr std::size_t tcp_header_size = 6;
constexpr std::size_t checksum_size = 2;

/// What the sources on a line know of one unit.
struct UnitState {
    std::set<std::size_t> reply_sizes;  ///< in bytes, of all requests that the sources send
    std::optional<Span> unanswered;
    int recovery_attempts = 0;
    std::size_t last_address = 0;  ///< of the last request that was answered
    std::vector<std::uint16_t> last_words;
    steady_clock::duration last_reply_time{};
};

using UnitStates = std::map<std::uint8_t, UnitState>;

/// With these two codes, a gateway says that the unit behind it has not answered.
bool is_from_gateway(std::uint8_t code) {
    return code == MODBUS_EXCEPTION_GATEWAY_PATH || code == MODBUS_EXCEPTION_GATEWAY_TARGET;
}

std::string exception_text(std::uint8_t code, const Span& span) {
    const char* advice = code == MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS ? "; check `address`, `register` and `table`"
                         : code == MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE ? "; try a lower `max_registers`"
                         : code == MODBUS_EXCEPTION_ILLEGAL_FUNCTION   ? "; try another `table`"
                         : is_from_gateway(code) ? "; check `unit_id` and the gateway's serial line"
                                                 : "";
    const bool has_name = code >= 1 && code < MODBUS_EXCEPTION_MAX && code != MODBUS_EXCEPTION_NOT_DEFINED;
    return fmt::format("exception {} ({}) for the addresses {} to {}{}", code,
                       has_name ? lowered(modbus_strerror(MODBUS_ENOBASE + code)) : "unknown", span.address,
                       span.end() - 1, advice);
}

void explain_bytes(const Port& port, std::string_view label, std::span<const std::uint8_t> bytes) {
    if (port.explain) port.explain(label, fmt::format("{:02X}", fmt::join(bytes, " ")));
}

}  // namespace

struct Client::Context {
    std::unique_ptr<modbus_t, void (*)(modbus_t*)> modbus;
};

Client::Client(bool is_rtu, std::uint8_t unit, bool adapter_echoes)
    : is_rtu_(is_rtu), unit_(unit), adapter_echoes_(adapter_echoes) {
    // libmodbus never opens these places. It is given the port's descriptor before each request.
    modbus_t* modbus = is_rtu ? modbus_new_rtu("unused", 9600, 'N', 8, 1) : modbus_new_tcp(nullptr, 0);
    if (modbus == nullptr) fail("cannot make a Modbus context");
    context_ = std::make_unique<Context>(Context{{modbus, modbus_free}});
    modbus_set_slave(modbus, unit);
    modbus_set_byte_timeout(modbus, 0, 0);  // so that the response timeout covers the whole reply
}

Client::~Client() = default;

void Client::announce(Port& port, const std::vector<Span>& requests) const {
    for (const Span& request : requests)
        port.shared_state<UnitStates>()[unit_].reply_sizes.insert(request.reply_bytes());
}

std::vector<std::uint16_t> Client::read(Port& port, const Span& span) {
    has_met_wrong_reply_ = false;
    skip_late_replies(port);
    try {
        std::vector<std::uint16_t> words = exchange(port, span);
        if (is_rtu_) refuse_repeated_reply(port, span, words);
        return words;
    } catch (const LinkError& error) {
        UnitState& unit = port.shared_state<UnitStates>()[unit_];
        if (error.kind() != Kind::refused) unit = {unit.reply_sizes, span};
        throw;
    }
}

/// A gateway may send a reply twice, and the copy then seems to answer the next request. So if two different requests
/// get the same reply, the true reply is awaited for about as long as a reply usually takes.
void Client::refuse_repeated_reply(Port& port, const Span& span, const std::vector<std::uint16_t>& words) const {
    UnitState& unit = port.shared_state<UnitStates>()[unit_];
    const steady_clock::duration reply_time = steady_clock::now() - request_sent_;
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(unit.last_reply_time * 3 / 2);
    pollfd input{port.descriptor(), POLLIN};
    if (span.address != unit.last_address && words == unit.last_words &&
        poll(&input, 1, static_cast<int>(wait.count())) > 0)
        throw LinkError(Kind::no_answer, "a reply has come twice");
    unit.last_address = span.address;
    unit.last_words = words;
    unit.last_reply_time = reply_time;
}

/// An RTU reply does not say which request it answers, so a late reply could be taken for another request's. After a
/// missing reply, the unit is therefore asked for a reply of a size that no source asks it for. A unit answers in
/// order, so after that answer no late reply can follow.
///
/// Some units ignore such a request. So every second attempt repeats the unanswered request instead. Its answer is
/// dropped, and nothing else may follow it within the timeout.
void Client::skip_late_replies(Port& port) {
    UnitState& unit = port.shared_state<UnitStates>()[unit_];
    if (!unit.unanswered) return;
    if (unit.recovery_attempts++ % 2 == 0) {
        Span unusual{unit.unanswered->function, unit.unanswered->address, 1};
        while (unit.reply_sizes.contains(unusual.reply_bytes())) ++unusual.count;
        get_any_answer(port, unusual);
    } else {
        get_any_answer(port, *unit.unanswered);
        pollfd input{port.descriptor(), POLLIN};
        const auto wait = std::chrono::ceil<std::chrono::milliseconds>(port.time_left());
        if (poll(&input, 1, static_cast<int>(std::max<std::int64_t>(wait.count(), 0))) > 0)
            throw LinkError(Kind::no_answer, "replies to earlier requests are still coming");
    }
    unit.unanswered.reset();
}

/// An exception from the unit is an answer too.
void Client::get_any_answer(Port& port, const Span& span) {
    try {
        exchange(port, span);
    } catch (const LinkError& error) {
        // A wrong reply shows that the unit is behind, and not that it ignores the request. So that request is tried
        // again.
        if (has_met_wrong_reply_) port.shared_state<UnitStates>()[unit_].recovery_attempts = 0;
        if (error.kind() != Kind::refused) throw;
    }
}

std::vector<std::uint16_t> Client::exchange(Port& port, const Span& span) {
    send_request(port, span);
    std::optional<std::vector<std::uint8_t>> reply;
    while (!reply) reply = receive_reply(port, span);
    const std::vector<std::uint8_t>& bytes = *reply;
    const bool is_exception = bytes.size() == 3 && bytes[1] == (span.function | 0x80);
    has_met_wrong_reply_ =
        bytes[0] != unit_ || (!is_exception && (bytes[1] != span.function || bytes.size() != 3 + span.reply_bytes()));
    if (bytes[0] != unit_)
        throw LinkError(Kind::no_answer, fmt::format("unit {} has answered in place of unit {}", bytes[0], unit_));
    if (has_met_wrong_reply_)
        throw LinkError(Kind::no_answer,
                        "the reply does not fit the request; it may be a late reply to an earlier one");
    if (is_exception)
        throw LinkError(is_from_gateway(bytes[2]) ? Kind::no_answer : Kind::refused, exception_text(bytes[2], span));
    std::vector<std::uint16_t> words(span.count);
    for (std::size_t i = 0; i < span.count; ++i) {
        words[i] = static_cast<std::uint16_t>(span.is_bits() ? bytes[3 + i / 8] >> i % 8 & 1
                                                             : bytes[3 + 2 * i] << 8 | bytes[4 + 2 * i]);
    }
    return words;
}

void Client::send_request(Port& port, const Span& span) {
    const auto high = [](std::size_t word) { return static_cast<std::uint8_t>(word >> 8); };
    const auto low = [](std::size_t word) { return static_cast<std::uint8_t>(word); };
    request_ = {unit_, span.function, high(span.address), low(span.address), high(span.count), low(span.count)};
    port.begin_request(request_.size() + 3 + span.reply_bytes() + 2 * checksum_size);
    request_sent_ = steady_clock::now();
    modbus_set_socket(context_->modbus.get(), port.descriptor());
    explain_bytes(port, "request", request_);
    if (is_rtu_) {
        if (modbus_send_raw_request(context_->modbus.get(), request_.data(), static_cast<int>(request_.size())) < 0)
            throw LinkError(Kind::disconnected, modbus_strerror(errno));
        if (adapter_echoes_) skip_echo(port);
        return;
    }
    // The header is written here, because libmodbus gives every raw request the transaction number 0.
    ++transaction_;
    std::string frame = {static_cast<char>(high(transaction_)), static_cast<char>(low(transaction_)), 0, 0, 0,
                         static_cast<char>(request_.size())};
    port.write(frame.append(request_.begin(), request_.end()));
}

void Client::skip_echo(Port& port) const {
    std::array<std::uint8_t, 6 + checksum_size> echo{};
    for (std::size_t size = 0; size < echo.size();) {
        port.wait_for_reply();
        const ssize_t count = ::read(port.descriptor(), &echo[size], echo.size() - size);
        if (count == 0 || (count < 0 && errno != EAGAIN))
            throw LinkError(Kind::disconnected, "the connection was closed");
        size += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
    }
    if (!std::equal(request_.begin(), request_.end(), echo.begin()))
        throw LinkError(Kind::no_answer, "the adapter has not sent the request back; remove `echo = true`");
}

std::optional<std::vector<std::uint8_t>> Client::receive_reply(Port& port, const Span& span) {
    port.wait_for_reply();
    const std::int64_t microseconds = std::max<std::int64_t>(port.time_left().count() / 1000, 1000);
    modbus_set_response_timeout(context_->modbus.get(), static_cast<std::uint32_t>(microseconds / 1'000'000),
                                static_cast<std::uint32_t>(microseconds % 1'000'000));
    std::array<std::uint8_t, MODBUS_MAX_ADU_LENGTH> bytes{};
    const int size = modbus_receive_confirmation(context_->modbus.get(), bytes.data());
    const int reason = errno;
    if (size > 0) explain_bytes(port, "reply", std::span(bytes).first(size));
    // A reply may begin as its request does, so only a failed one is taken for an echo.
    if (size < 0 && is_rtu_ && std::equal(request_.begin(), request_.end() - 1, bytes.begin()))
        throw LinkError(Kind::no_answer, "the adapter sends each request back as an echo; set `echo = true`");
    if (size < 0 && reason == ETIMEDOUT)
        throw LinkError(Kind::no_answer, "the reply was not complete within the `timeout`");
    // A damaged reply that begins rightly is this request's, so no late reply will follow it.
    const bool is_own =
        reason == EMBBADCRC && bytes[0] == unit_ && bytes[1] == span.function && bytes[2] == span.reply_bytes();
    if (size < 0 && reason > MODBUS_ENOBASE)
        throw LinkError(is_own ? Kind::refused : Kind::no_answer,
                        fmt::format("the reply is damaged ({}); check the wiring and the endpoint's settings",
                                    modbus_strerror(reason)));
    if (size < 0) throw LinkError(Kind::disconnected, modbus_strerror(reason));
    // libmodbus gives the size 0 to an RTU reply from another unit.
    if (size == 0 || (!is_rtu_ && (bytes[0] << 8 | bytes[1]) != transaction_)) return std::nullopt;
    return std::vector(bytes.begin() + (is_rtu_ ? 0 : tcp_header_size),
                       bytes.begin() + size - (is_rtu_ ? checksum_size : 0));
}

}  // namespace cellflow::modbus_source
