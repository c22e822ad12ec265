#include "tasks/lib/bus/arrival_pace.hpp"
#include "tasks/lib/bus/process_role.hpp"
#include "tests/support/frames.hpp"
#include "tests/tasks/lib/bus/simulated_bus.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("an outage does not hide the next one, but a source that sends bursts is no outage") {
    Instant now(1h);
    ArrivalPace pace;
    const auto send = [&](int frames, Clock::duration wait) {
        for (int i = 0; i < frames; ++i) pace.take(now += wait);
    };
    send(50, 100ms);
    send(1, 45s);
    CHECK(pace.has_stopped(now + 1s, 500ms, 5s));
    send(80, 100ms);
    CHECK(pace.has_stopped(now + 1s, 500ms, 5s));
    for (int burst = 0; burst < 5; ++burst) {
        send(1, 10s);
        send(100, 1ms);
        CHECK(pace.has_stopped(now + 10s, 500ms, 5s) == (burst == 0));
    }
}

TEST_CASE("the handshake probes every 10 ms, and every 100 ms once the hub has been silent for 3 s") {
    const Instant start(1h);
    Handshake handshake(start);
    const auto probes_between = [&](Clock::duration from, Clock::duration to) {
        int probes = 0;
        for (Instant now = start + from; now < start + to; now += 1ms) {
            if (!handshake.probe_is_due(now)) continue;
            handshake.next_probe(now);
            ++probes;
        }
        return probes;
    };
    CHECK(probes_between(0s, 3s) == 300);
    CHECK_FALSE(handshake.hub_is_silent(start + 3s));
    CHECK(probes_between(3s, 4s) == 10);
    CHECK(handshake.hub_is_silent(start + 4s));

    handshake.take_probe(handshake.next_probe(start + 4s), start + 4002ms);
    CHECK(handshake.is_complete());
    CHECK(handshake.round_trip() == 2ms);
    CHECK_FALSE(handshake.hub_is_silent(start + 1min));
    CHECK(probes_between(5s, 6s) == 0);
}

TEST_CASE("a probe that was sent before a restart of the handshake does not complete it") {
    const Instant now(1h);
    Handshake handshake(now);
    const std::string early = handshake.next_probe(now);
    handshake.restart();
    handshake.take_probe(early, now);
    CHECK_FALSE(handshake.is_complete());
    CHECK(handshake.probe_is_due(now));
    handshake.take_probe("not a probe", now);
    CHECK_FALSE(handshake.is_complete());
    handshake.take_probe(handshake.next_probe(now), now);
    CHECK(handshake.is_complete());
}

TEST_CASE("a process that starts before the hub is synchronised within 100 ms of the hub's start") {
    SimulatedBus bus;
    bus.hub_is_up = false;
    BusSession& task = bus.join("lfe").session;
    bus.advance(1min);
    CHECK_FALSE(task.is_synchronised());
    bus.hub_is_up = true;
    bus.advance(100ms);
    CHECK(task.is_synchronised());
    task.listen_to({"daq"});
    CHECK_FALSE(task.is_synchronised());
    bus.settle();
    CHECK(task.is_synchronised());
}

TEST_CASE("a process counts as running until 3 s after its last heartbeat") {
    SimulatedBus bus;
    BusSession& observer = bus.join().session;
    observer.follow_health();
    SimulatedBus::Client& task = bus.join_running("lfe");
    bus.advance(10s);
    task.paused = true;
    bus.advance(2990ms);
    CHECK(observer.peers().is_running("lfe", bus.now));
    bus.advance(10ms);
    CHECK_FALSE(observer.peers().is_running("lfe", bus.now));
    task.paused = false;
    bus.settle();
    CHECK(observer.peers().is_running("lfe", bus.now));
}

TEST_CASE("heartbeats fall on multiples of half a second, whenever the process started") {
    HeartbeatTimer timer;
    CHECK(timer.take_if_due(Instant(1230ms)));
    CHECK_FALSE(timer.take_if_due(Instant(1499ms)));
    CHECK(timer.take_if_due(Instant(1500ms)));
    CHECK(timer.next() == Instant(2s));
}

TEST_CASE("a ping is answered only to its sender, and only by processes that run") {
    SimulatedBus bus;
    BusSession& asking = bus.join().session;
    BusSession& other = bus.join().session;
    asking.follow_health();
    other.follow_health();
    bus.join_running("lfe");
    bus.join_running("orifice").paused = true;
    asking.ping();
    CHECK(asking.ping() == 2);
    bus.settle();
    CHECK(asking.peers().answered_ping("lfe") == 2);
    CHECK(asking.peers().answered_ping("orifice") == 0);
    CHECK(other.peers().answered_ping("lfe") == 0);
}

TEST_CASE("a jump in sequence numbers is loss; a first frame, a reset and an unnumbered frame are not") {
    SimulatedBus bus;
    BusSession& daq = bus.join().session;
    BusSession& task = bus.join("lfe").session;
    task.listen_to({"daq"});
    for (const std::uint64_t sequence : {7, 8, 11, 0, 12, 1, 3}) daq.publish("daq", frame_of({}, {}, sequence));
    bus.settle();
    CHECK(task.health().lost_frames == 2 + 1);

    BusSession& restarted = bus.join("lfe", {.sequences = {{"daq", 3}}}).session;
    restarted.listen_to({"daq"});
    daq.publish("daq", frame_of({}, {}, 9));
    bus.settle();
    CHECK(restarted.health().lost_frames == 5);
}

TEST_CASE("a process's name gives its role") {
    CHECK(role_of("hub") == ProcessRole::hub);
    CHECK(role_of("recorder") == ProcessRole::recorder);
    CHECK(role_of("recorder-4711") == ProcessRole::manual_recorder);
    CHECK(role_of("lfe") == ProcessRole::task);
}

}  // namespace
}  // namespace cellflow::testing
