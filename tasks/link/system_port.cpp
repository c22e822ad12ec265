#include "tasks/link/system_port.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <string>
#include <utility>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

[[noreturn]] void lose_port(const std::string& why) { throw LinkError(LinkError::Kind::disconnected, why); }

speed_t speed_of(int baud) {
    constexpr speed_t speeds[] = {B300,   B600,   B1200,   B2400,   B4800,   B9600,  B19200,
                                  B38400, B57600, B115200, B230400, B460800, B921600};
    static_assert(std::size(speeds) == std::size(baud_rates));
    return speeds[std::ranges::find(baud_rates, baud) - std::begin(baud_rates)];
}

bool is_pseudo_terminal(int descriptor) {
    std::array<char, 64> name{};
    return ttyname_r(descriptor, name.data(), name.size()) == 0 &&
           std::string_view(name.data()).starts_with("/dev/pts/");
}

Socket open_serial(const Endpoint& endpoint) {
    Socket port(::open(endpoint.device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!port.is_open() && errno == EACCES)
        lose_port("permission denied; this user may need to join the group dialout");
    if (!port.is_open()) lose_port(lowered(system_reason()));
    if (flock(port.descriptor(), LOCK_EX | LOCK_NB) != 0)
        lose_port("another program, or a running cell, has locked this port");
    termios settings{};
    if (tcgetattr(port.descriptor(), &settings) != 0) lose_port("it is not a serial port");
    const SerialSettings& serial = endpoint.serial;
    cfmakeraw(&settings);
    // With INPCK, a character with a parity error is read as a zero byte, and so can never pass for a digit.
    settings.c_iflag = serial.parity == 'N' ? 0 : INPCK;
    settings.c_cflag = CLOCAL | CREAD | (serial.stop_bits == 2 ? CSTOPB : 0) | CS8;
    if (!is_pseudo_terminal(port.descriptor())) {  // which refuses these settings
        if (serial.data_bits == 7) settings.c_cflag = (settings.c_cflag & ~tcflag_t{CSIZE}) | CS7;
        if (serial.parity != 'N') settings.c_cflag |= PARENB | (serial.parity == 'O' ? PARODD : 0);
    }
    cfsetspeed(&settings, speed_of(serial.baud));
    if (tcsetattr(port.descriptor(), TCSANOW, &settings) != 0)
        lose_port("the port refuses these settings: " + system_reason());
    tcflush(port.descriptor(), TCIOFLUSH);
    return port;
}

}  // namespace

bool wait_for(int descriptor, short events, Instant deadline, const Wakeup& stop) {
    std::array<pollfd, 2> waits{{{descriptor, events}, {stop.descriptor(), POLLIN}}};
    const std::int64_t wait_ns = std::max<std::int64_t>(0, std::chrono::nanoseconds(deadline - Clock::now()).count());
    const timespec timeout{wait_ns / 1'000'000'000, wait_ns % 1'000'000'000};
    ppoll(waits.data(), waits.size(), &timeout, nullptr);
    if (waits[1].revents != 0) throw Interrupted{};
    return waits[0].revents != 0;
}

void SystemPort::open(const Endpoint& endpoint, Clock::duration timeout, Clock::duration connect_pause) {
    close();
    timeout_ = timeout;
    character_time_ = endpoint.is_serial() ? endpoint.serial.character_time() : 0ns;
    const auto wait_until_connected = [&](int descriptor) {
        if (!wait_for(descriptor, POLLOUT, Clock::now() + std::clamp<Clock::duration>(timeout, 1s, 5s), stop_))
            lose_port("the host does not answer");
    };
    socket_ = endpoint.is_serial() ? open_serial(endpoint) : connect_to(endpoint, wait_until_connected);
    delay_next_request(connect_pause);
}

bool SystemPort::was_closed_by_peer() const { return wait_for(descriptor(), POLLRDHUP, Instant(), stop_); }

Clock::duration SystemPort::frame_gap() const { return std::max<Clock::duration>(character_time_ * 7 / 2, 1750us); }

Clock::duration SystemPort::pause_after_reply() const {
    return character_time_ == 0ns ? pause_ : std::max(pause_, frame_gap());
}

void SystemPort::begin_poll(Clock::duration timeout, Clock::duration pause) {
    timeout_ = timeout;
    pause_ = pause;
    first_request_.reset();
}

std::optional<Instant> SystemPort::end_poll(Clock::duration rest) {
    if (first_request_) delay_next_request(std::max(rest, pause_after_reply()));
    return std::exchange(first_request_, std::nullopt);
}

void SystemPort::wait_for_silence() {
    const Instant give_up = std::max(next_request_, Clock::now()) + timeout_;
    while (wait_for(descriptor(), POLLIN, next_request_, stop_)) {
        read_available();
        delay_next_request(frame_gap());
        if (Clock::now() > give_up)
            throw LinkError(LinkError::Kind::no_answer,
                            "the line is never silent; the instrument may be set to stream");
    }
}

void SystemPort::begin_request(std::size_t bytes_on_wire) {
    if (first_request_) delay_next_request(pause_after_reply());
    wait_for_silence();
    const Instant now = Clock::now();
    if (!first_request_) first_request_ = now;
    deadline_ = now + timeout_ + static_cast<int>(bytes_on_wire) * character_time_;
}

void SystemPort::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor(), bytes.data(), bytes.size());
        if (count < 0 && errno != EAGAIN) lose_port(lowered(system_reason()));
        if (count < 0 && !wait_for(descriptor(), POLLOUT, deadline_, stop_)) lose_port("the request cannot be sent");
        if (count > 0) bytes.remove_prefix(count);
    }
}

void SystemPort::wait_for_reply() {
    // Bytes that are found long after the deadline are late too: the time of their sample would be unknown.
    if (!wait_for(descriptor(), POLLIN, deadline_, stop_) || Clock::now() > deadline_ + timeout_)
        throw LinkError(LinkError::Kind::no_answer,
                        fmt::format("no reply within the timeout of {} s", seconds_of(timeout_)));
}

std::string_view SystemPort::read_available() {
    const ssize_t count = read(descriptor(), buffer_.data(), buffer_.size());
    if (count == 0) lose_port("the other end has closed the connection");
    if (count < 0 && errno != EAGAIN) lose_port(lowered(system_reason()));
    return {buffer_.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
}

std::string_view SystemPort::receive() {
    wait_for_reply();
    return read_available();
}

std::string_view SystemPort::receive_if_any() {
    return wait_for(descriptor(), POLLIN, Clock::now() + std::min<Clock::duration>(timeout_, 200ms), stop_)
               ? read_available()
               : "";
}

}  // namespace cellflow
