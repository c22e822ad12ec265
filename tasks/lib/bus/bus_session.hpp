#pragma once

#include <functional>
#include <set>

#include "tasks/lib/bus/alarm_list.hpp"
#include "tasks/lib/bus/frame_validator.hpp"
#include "tasks/lib/bus/handshake.hpp"
#include "tasks/lib/bus/loss_counter.hpp"
#include "tasks/lib/bus/peers.hpp"
#include "tasks/lib/os/log.hpp"

namespace cellflow {

/// The bus protocol of one process, with no socket and no clock. BusClient adds those two.
///
/// The session passes valid frames on to its owner. It routes every other message to the part that handles it:
/// the Handshake, the Peers, or the answer to a ping.
class BusSession {
public:
    /// `id` is unique on the bus. `health` has the name and the counts to start from. A session without a name belongs
    /// to a command such as `status`: it sends no heartbeat and answers no ping.
    BusSession(Transport& transport, std::string id, Health health, Instant now);

    const std::string& id() const { return id_; }

    /// Subscribes to exactly these streams, and restarts the handshake. The empty name means every stream.
    void listen_to(const std::set<std::string>& streams);
    const std::set<std::string>& streams() const { return streams_; }

    /// From now on, collects the health reports of the other processes, and their answers to pings.
    void follow_health();
    void stop_following_health();
    const Peers& peers() const { return peers_; }

    /// Takes one message from the hub. Returns the frame, which is valid until the next call, or null if the message
    /// was malformed or belongs to the protocol. `wall_ns` is the Unix time.
    const ReceivedFrame* take(const Packet& packet, Instant now, std::int64_t wall_ns);

    /// Sends the probes and heartbeats that are due.
    void send_heartbeats(Instant now);

    /// How long the owner may wait for a message before it must call `send_heartbeats` again.
    std::chrono::milliseconds longest_wait(Instant now) const;

    void publish(std::string_view stream, const Frame& frame);
    void publish(Event event);
    void publish(const Health& health);

    /// Asks every process to answer once it has handled all earlier messages. Returns the ping's number.
    std::uint64_t ping();

    /// Makes `is_synchronised` false, until the hub has passed on everything that this session has sent so far.
    void synchronise() { handshake_.restart(); }
    bool is_synchronised() const { return handshake_.is_complete(); }
    const Handshake& handshake() const { return handshake_; }

    /// What this process reports about itself. The state is `starting` until the owner changes it.
    Health& health() { return health_; }
    void set_state(ProcessState state);

    /// Called before each health report, so that the owner can bring `health` up to date.
    std::function<void()> before_report;

    /// Sets everything that the owner finds wrong now. The session adds what it sees on the bus, and reports any change
    /// at once. An alarm that was set earlier, and is not among these, ends.
    void set_alarm_conditions(std::vector<Alarm> conditions);

    /// Clears the latched alarms whose cause has ended. The session does this itself at an `alarms_cleared` event.
    void clear_alarms();
    AlarmList& alarms() { return alarms_; }

    /// Called for each alarm that is raised or has ended.
    std::function<void(const Alarm&)> on_alarm_change;

    /// The Unix time at `now`, by the clock that `take` was last given.
    std::int64_t wall_ns_at(Instant now) const {
        return wall_offset_ns_ + std::chrono::nanoseconds(now.time_since_epoch()).count();
    }

    /// Brings the `sequences` of `health` up to date.
    void update_sequences();

    /// Counts a frame as malformed, and logs the message at a limited rate.
    void count_malformed(const std::string& message);

private:
    void take_protocol_message(const Packet& packet, Instant now);
    bool is_needed(const std::string& stream) const;
    void count_losses();
    void update_alarms();
    void report_health(std::string_view stream, std::string_view ping);

    Transport& transport_;
    std::string id_;
    Health health_;
    std::set<std::string> streams_;
    std::string probe_stream_;
    std::uint64_t subscription_changes_ = 0;
    bool follows_health_ = false;

    Handshake handshake_;
    HeartbeatTimer heartbeat_;
    Peers peers_;
    FrameValidator validator_;
    LossCounter losses_;

    ReceivedFrame received_;
    AlarmList alarms_;
    std::vector<Alarm> conditions_;
    bool report_is_due_ = false;
    Instant now_;  ///< of the last call that was given the time
    std::int64_t wall_offset_ns_ = 0;
    std::string encoded_;  ///< reused for every message that is sent
    log::Throttle malformed_log_;
    log::Throttle loss_log_;
};

}  // namespace cellflow
