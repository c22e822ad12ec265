#pragma once

#include "tasks/lib/bus/bus_session.hpp"
#include "tasks/lib/bus/connection.hpp"
#include "tasks/lib/bus/process_role.hpp"
#include "tasks/lib/bus/startup_info.hpp"

namespace cellflow {

/// The lock and the sockets of a BusClient. They are a base class, so that they exist before the session uses them.
struct BusResources {
    std::unique_ptr<LockFile> name_lock;
    Connection connection;
};

/// A process on a cell's bus: a BusSession on real sockets and the real clock, with calls that wait.
class BusClient : private BusResources, public BusSession {
public:
    /// A client with a name is one of the cell's processes: it locks that name, and sends heartbeats.
    /// A client without a name belongs to a command such as `status`.
    explicit BusClient(const CellAddress& address, const std::string& name = "");

    const CellAddress& address() const { return address_; }

    /// Waits for one message. Returns the frame, which is valid until the next call. Returns null after a protocol
    /// message, a signal, or the timeout.
    const ReceivedFrame* next(std::chrono::milliseconds timeout = std::chrono::milliseconds(100));

    /// From now on, `next` also returns when this descriptor is readable.
    void wake_on(int descriptor) { connection.wake_on(descriptor); }

    /// Waits for the handshake, and drops frames meanwhile. Throws if no hub answers.
    void join();

    /// Calls `step`, which must call `next`, until every message that has reached the hub by now has been received.
    /// Gives up if the hub stops answering.
    void drain(const std::function<void()>& step);

    /// Reports this process as stopped, and waits until the hub has passed on everything that it sent.
    void leave();

    /// Logs a warning, at a limited rate, while the hub does not answer.
    void warn_if_hub_is_silent();

    /// Once the handshake is complete, reports this process as running, and prints the line of `print_ready`.
    void announce_when_ready(const std::string& detail = "");

    /// A process that was started by hand prints a line that starts with "ready". A supervised process prints nothing.
    void print_ready(const std::string& detail = "");

    /// Logs an alarm that was raised or has ended, and publishes it for the recording.
    void announce(const Alarm& alarm);

private:
    /// Reconnects if nothing has arrived for a long time, although probes were sent.
    void keep_connected(Instant now);
    std::string no_hub_message() const;

    CellAddress address_;
    log::Throttle hub_log_;
    HeartbeatTimer lock_check_;
    Instant last_received_;
    Instant last_wait_;
};

}  // namespace cellflow
