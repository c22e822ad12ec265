#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "plugins/sources/modbus/register_map.hpp"

namespace cellflow::modbus_source {

/// Reads the registers of one unit, in TCP or RTU framing. libmodbus builds and checks the frames, on a port that the
/// link owns.
class Client {
public:
    Client(bool is_rtu, std::uint8_t unit, bool adapter_echoes);
    ~Client();

    /// Whether the line must rest after the last failure, because a reply may still be on its way. A TCP reply has
    /// its request's number, but a gateway gives that number to whatever reply comes from its serial line.
    bool may_get_late_reply() const { return is_rtu_ || has_met_wrong_reply_; }

    /// Tells the other sources on the line which requests this one sends. Call it after each connection.
    void announce(Port& port, const std::vector<Span>& requests) const;

    /// Returns a word for each register or bit. Throws a LinkError, which is `refused` if the unit itself has answered.
    std::vector<std::uint16_t> read(Port& port, const Span& span);

private:
    struct Context;

    void refuse_repeated_reply(Port& port, const Span& span, const std::vector<std::uint16_t>& words) const;
    void skip_late_replies(Port& port);
    void get_any_answer(Port& port, const Span& span);
    std::vector<std::uint16_t> exchange(Port& port, const Span& span);
    void send_request(Port& port, const Span& span);
    void skip_echo(Port& port) const;
    /// Returns the reply from its unit id on, without the checksum; or nothing if it answers another request.
    std::optional<std::vector<std::uint8_t>> receive_reply(Port& port, const Span& span);

    bool is_rtu_;
    std::uint8_t unit_;
    bool adapter_echoes_;
    bool has_met_wrong_reply_ = false;
    std::uint16_t transaction_ = 0;
    std::array<std::uint8_t, 6> request_{};  ///< the unit id, the function, the address and the count
    std::chrono::steady_clock::time_point request_sent_;
    std::unique_ptr<Context> context_;
};

}  // namespace cellflow::modbus_source
