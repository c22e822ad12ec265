#include "tasks/lib/bus/bus_client.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <random>

#include "conversions/error.hpp"
#include "tasks/lib/bus/checkpoint.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

Health first_health(const std::string& name) {
    Health health = startup_info() && !name.empty() ? startup_info()->counts : Health{};
    if (const auto newer = is_restart() ? Checkpoint(startup_info()->checkpoint_file).read() : std::nullopt) {
        health = *newer;
        health.restarts = startup_info()->counts.restarts;
    }
    health.name = name;
    health.pid = getpid();
    return health;
}

}  // namespace

BusClient::BusClient(const CellAddress& address, const std::string& name)
    : BusResources{name.empty() ? nullptr : address.lock_name(name), Connection(address)},
      BusSession(connection, fmt::format("{}-{:08x}", getpid(), std::random_device()()), first_health(name),
                 Clock::now()),
      address_(address),
      last_received_(Clock::now()) {
    // The supervisor announces the alarms of its processes.
    if (!startup_info()) on_alarm_change = [this](const Alarm& alarm) { announce(alarm); };
}

void BusClient::announce(const Alarm& alarm) {
    const std::string text = (alarm.is_warning ? "WARNING: " : "ALARM: ") + alarm.sentence();
    if (!alarm.is_active() && !alarm.latches) {
        log::info("this alarm has ended: " + alarm.cause);
    } else if (!alarm.is_active()) {
        log::error(text + " (latched until `cellflow clear`)");
    } else {
        (alarm.is_warning ? log::warning : log::error)(text);
    }
    publish(Event{.kind = Event::Kind::alarm_changed, .subject = alarm.subject, .text = alarm.cause, .alarm = alarm});
}

void BusClient::keep_connected(Instant now) {
    constexpr std::chrono::milliseconds silence_timeout(1500);
    if (now - last_received_ > silence_timeout && now - last_wait_ < heartbeat_period + silence_timeout / 4) {
        try {
            connection.reconnect();
        } catch (const InputError& error) {
            hub_log_.warning(error.what());
        }
        synchronise();
        last_received_ = now;
    }
    // A process that was busy or paused has sent no probes, so the hub's silence proves nothing.
    if (now - last_received_ > silence_timeout) last_received_ = now;
    last_wait_ = now;
}

const ReceivedFrame* BusClient::next(std::chrono::milliseconds timeout) {
    const Instant now = Clock::now();
    send_heartbeats(now);
    const auto packet = connection.receive(std::min(timeout, longest_wait(now)));
    const Instant after = Clock::now();
    if (name_lock && lock_check_.take_if_due(after)) name_lock->restore_if_removed();
    if (!packet) keep_connected(after);
    if (packet) last_received_ = last_wait_ = after;
    return packet ? take(*packet, after, wall_clock_ns()) : nullptr;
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
