#include "tasks/replay/flow_control.hpp"

#include "tests/tasks/lib/bus/simulated_bus.hpp"

namespace cellflow::testing {
namespace {

/// A replay with a window of 8 frames, into a task and a manual recorder.
struct SimulatedReplay {
    SimulatedReplay() {
        player.session.follow_health();
        bus.advance(1s);
        flow.emplace(player.session, std::vector<std::string>{"lfe", "recorder-7"}, 8, bus.now);
    }

    /// Sends up to 100 frames, as far as the flow control allows. Returns their number.
    int send() {
        int sent = 0;
        for (; sent < 100 && flow->may_send(); ++sent) {
            flow->count_sent_frame(bus.now);
            bus.settle();
            flow->update(bus.now);
        }
        return sent;
    }

    void wait(Clock::duration time) {
        for (const Instant end = bus.now + time; bus.now < end; flow->update(bus.now)) bus.advance(100ms);
    }

    SimulatedBus bus;
    SimulatedBus::Client& player = bus.join();
    SimulatedBus::Client& task = bus.join_running("lfe");
    SimulatedBus::Client& recorder = bus.join_running("recorder-7");
    std::optional<FlowControl> flow;
};

TEST_CASE("a replay runs one window ahead of its slowest consumer, and goes on when that consumer does") {
    SimulatedReplay replay;
    CHECK(replay.send() == 100);
    replay.recorder.paused = true;
    CHECK(replay.send() == 8);
    replay.wait(9s);
    CHECK(replay.send() == 0);
    replay.recorder.paused = false;
    replay.wait(100ms);
    CHECK(replay.send() == 100);
}

TEST_CASE("a replay fails after a consumer has been silent for 10 s") {
    SimulatedReplay replay;
    replay.task.paused = true;
    replay.send();
    replay.wait(10s);
    CHECK_THROWS_WITH(replay.wait(100ms), "lfe has stopped answering, so the replay cannot go on");
}

TEST_CASE("a pause of the replay itself does not count against its consumers") {
    SimulatedReplay replay;
    replay.task.paused = true;
    replay.send();
    replay.bus.advance(1min);
    CHECK_NOTHROW(replay.wait(9s));
}

TEST_CASE("a replay fails if a task restarts or loses a frame, but not if the user stops a manual recorder") {
    SimulatedReplay replay;
    SUBCASE("restart") {
        replay.bus.kill(replay.task);
        replay.bus.join_running("lfe");
        CHECK_THROWS_WITH(replay.send(), "lfe stopped during the replay, so its results are incomplete");
    }
    SUBCASE("loss") {
        replay.task.session.health().lost_frames = 3;
        CHECK_THROWS_WITH(replay.send(), doctest::Contains("lfe lost 3 frames"));
    }
    SUBCASE("recorder") {
        replay.recorder.session.set_state(ProcessState::stopped);
        replay.bus.kill(replay.recorder);
        CHECK(replay.send() == 100);
    }
}

}  // namespace
}  // namespace cellflow::testing
