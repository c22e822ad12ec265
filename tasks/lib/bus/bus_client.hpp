#pragma once

#include <functional>
#include <map>
#include <set>

#include "proto/health.hpp"
#include "tasks/lib/bus/startup_info.hpp"
#include "tasks/lib/os/log.hpp"
#include "tasks/lib/bus/frame_validator.hpp"

namespace cellflow {

using Clock = std::chrono::steady_clock;

inline constexpr std::chrono::milliseconds heartbeat_period(500);

/// A process that has said nothing for this long is taken for dead.
inline constexpr std::chrono::seconds patience_with_silence(3);

/// The last word of another process.
struct Report {
    Health health;
    Clock::time_point heard;

    bool is_running() const { return health.state == "running" && Clock::now() - heard < patience_with_silence; }
};

/// A process on a cell's bus. It hands over sound frames, and deals with everything else by itself: the handshake,
/// health reports, pings, and the counts of lost and malformed frames.
///
/// ZeroMQ drops what is sent before a subscription has arrived. So a member sends probes to a topic of its own, which
/// it subscribed to last. When one comes back, both directions work and every earlier subscription is in force.
class Member {
public:
    /// With a name, it is one of the cell's processes: it claims that name and reports its health. Without, a visitor.
    explicit Member(MeetingPlace place, const std::string& name = "");

    const MeetingPlace& place() const { return place_; }

    /// Subscribes to exactly these streams. The empty name is all of them.
    void listen_to(const std::set<std::string>& streams);

    /// From now on, keeps the others' health reports, and their answers to this member's pings.
    void follow_health();
    const std::map<std::string, Report>& reports() const { return reports_; }

    /// The next frame, valid until the next call. Null after some other message, a signal, or a wait of `patience`.
    const Delivery* next(std::chrono::milliseconds patience = std::chrono::milliseconds(100));

    void publish(std::string_view stream, const Frame& frame);
    void publish(Event event);
    void publish(const Health& health);

    /// Asks every process for an answer once it has dealt with all that came before. Returns the ping's number.
    std::uint64_t ping();

    /// The number of the last ping that this process has answered; 0 for none.
    std::uint64_t answered(const std::string& process) const;

    /// Makes `in_step` false until everything sent so far has been through the hub, and come back if subscribed to.
    void fall_in_step();
    bool in_step() const { return probe_answered_ >= probe_needed_; }

    /// For a visitor: waits until it is in step, dropping frames. Throws if no hub answers.
    void join();

    /// Calls `step`, which calls `next`, until all that has reached the hub by now is dealt with, or the hub is gone.
    void drain(const std::function<void()>& step);

    /// Says that it has stopped, and waits until all that it has sent is through the hub.
    void leave();

    /// When the hub last returned a probe.
    Clock::time_point hub_heard() const { return hub_heard_; }

    /// Logs, at a limited rate, if that was long ago.
    void warn_without_hub();

    /// What it reports. Its state is "starting" until its owner says otherwise.
    Health& health() { return health_; }
    void set_state(const std::string& state);

    /// Called before each report, to bring it up to date.
    std::function<void()> before_report;

    /// Counts a frame as malformed, and logs that at a limited rate.
    void complain(const std::string& message);

    /// Sends what is due. `next` does this; so must any work that could take a second.
    void keep_alive();

private:
    void take_own(const Connection::Packet& packet);
    void take_report(std::string_view body);
    std::chrono::milliseconds probe_period() const;  ///< while it is not in step
    void send_probe(Clock::time_point now);
    void report(std::string_view stream, std::string_view ping);

    MeetingPlace place_;
    std::unique_ptr<LockFile> claim_;
    Connection connection_;
    std::string id_;  ///< unique on the bus
    std::set<std::string> streams_;
    Screen screen_;
    Delivery delivery_;
    std::string bytes_;

    Health health_;
    Clock::time_point next_beat_;
    log::Throttle malformed_log_;
    log::Throttle loss_log_;
    log::Throttle hub_log_;

    std::string probe_stream_;
    std::uint64_t probes_sent_ = 0;
    std::uint64_t probe_needed_ = 0;
    std::uint64_t probe_answered_ = 0;
    Clock::time_point last_probe_;
    Clock::time_point hub_heard_;

    bool follows_health_ = false;
    std::uint64_t pings_sent_ = 0;
    std::map<std::string, Report> reports_;
    std::map<std::string, std::uint64_t> answers_;
};

/// "no hub answers at …", with what to do about it.
std::string no_hub_message(const MeetingPlace& place);

/// Reports a member as running. One that was started by hand also prints a line that starts with "ready".
void announce_ready(Member& member, const std::string& detail = "");

}  // namespace cellflow
