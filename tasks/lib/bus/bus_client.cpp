#include "tasks/lib/bus/bus_client.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <random>

#include "conversions/error.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

Health first_health(const std::string& name) {
    Health health = startup_info() && !name.empty() ? startup_info()->counts : Health{};
    health.name = name;
    health.pid = getpid();
    return health;
}

}  // namespace

BusClient::BusClient(const CellAddress& address, const std::string& name)
    : BusResources{name.empty() ? nullptr : address.lock_name(name), Connection(address)},
      BusSession(connection, fmt::format("{}-{:08x}", getpid(), std::random_device()()), first_health(name),
                 Clock::now()),
      address_(address) {}

const ReceivedFrame* BusClient::next(std::chrono::milliseconds timeout) {
    const Instant now = Clock::now();
    send_heartbeats(now);
    const auto packet = connection.receive(std::min(timeout, longest_wait(now)));
    return packet ? take(*packet, Clock::now(), wall_clock_ns()) : nullptr;
}

void BusClient::join() {
    const Instant deadline = Clock::now() + heartbeat_timeout;
    while (!is_synchronised()) {
        if (stop_requested()) fail("interrupted");
        if (Clock::now() > deadline) fail("{}", no_hub_message());
        next();
    }
}

void BusClient::drain(const std::function<void()>& step) {
    constexpr std::chrono::seconds timeout(1);
    if (!handshake().was_ever_complete()) return;
    synchronise();
    // A long backlog gets more time: each older probe that comes back from within it restarts the timeout.
    const Instant began = Clock::now();
    while (!is_synchronised() && Clock::now() - std::max(began, handshake().hub_heard()) < timeout) step();
}

void BusClient::leave() {
    set_state(ProcessState::stopped);
    drain([&] { next(); });
}

void BusClient::warn_if_hub_is_silent() {
    if (handshake().hub_is_silent(Clock::now())) hub_log_.warning(no_hub_message());
}

void BusClient::announce_when_ready(const std::string& detail) {
    if (!is_synchronised() || health().is_running()) return;
    set_state(ProcessState::running);
    print_ready(detail);
}

void BusClient::print_ready(const std::string& detail) {
    if (startup_info()) return;
    print_now(fmt::format("ready: {} of cell '{}'{}{}\n", health().name, address_.cell_name(),
                          detail.empty() ? "" : ", ", detail));
}

std::string BusClient::no_hub_message() const {
    const char* keys = address_.bus().hub_key.empty() ? "" : ", and does its hub allow this key";
    return fmt::format("no hub answers at {}: is cell '{}' running (`cellflow run`){}?", address_.bus().publish,
                       address_.cell_name(), keys);
}

}  // namespace cellflow
