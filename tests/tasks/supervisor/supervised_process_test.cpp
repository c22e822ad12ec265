#include "tasks/supervisor/supervised_process.hpp"

#include <algorithm>
#include <csignal>

#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

using namespace std::chrono_literals;

/// A SupervisedProcess whose child exists only in memory.
struct Supervised {
    struct FakeChild final : ProcessHandle {
        explicit FakeChild(Supervised& of) : owner(of) {}
        int pid() const override { return owner.starts; }
        void ask_to_stop() override { owner.asked_to_stop = true; }
        void kill() override { owner.exit = {.signal = SIGKILL}; }
        std::optional<ProcessExit> exit() override { return std::exchange(owner.exit, {}); }
        Supervised& owner;
    };

    explicit Supervised(ProcessRole role)
        : process("name", *std::ranges::find(process_table(), role, &ProcessSpecification::role),
                  [this](const Health& counts) {
                      ++starts;
                      given = counts;
                      return std::make_unique<FakeChild>(*this);
                  }) {
        process.start_if_due(now);
    }

    void heartbeat(std::uint64_t cell_fingerprint = 1) {
        process.take_report(
            {{.pid = starts, .state = ProcessState::running, .cell_fingerprint = cell_fingerprint, .rows = 42}, now},
            1);
    }

    /// Lets the child crash, and returns the milliseconds until it is started again.
    std::int64_t crash() {
        exit = {.signal = SIGSEGV};
        REQUIRE(process.collect_exit(now));
        const Instant died = now;
        while (!process.is_alive()) process.start_if_due(now += 1ms);
        return (now - died) / 1ms;
    }

    /// Milliseconds without a heartbeat until the child is killed.
    std::int64_t silence_until_killed() {
        const Instant began = now;
        while (!process.kill_if_hung(now)) now += 1ms;
        return (now - began) / 1ms;
    }

    Instant now = Instant(1h);
    int starts = 0;
    Health given;
    bool asked_to_stop = false;
    std::optional<ProcessExit> exit;
    SupervisedProcess process;
};

TEST_CASE("the restart delay doubles from 50 ms to 1 s, and begins again after 5 s of running") {
    Supervised task(ProcessRole::task);
    for (const int delay : {50, 100, 200, 400, 800, 1000, 1000}) {
        task.heartbeat();
        CHECK(task.crash() == delay);
    }
    CHECK(task.given.restarts == 7);
    CHECK(task.given.rows == 42);
    task.now += 5001ms;
    CHECK(task.crash() == 50);
}

TEST_CASE("the restart delay of a process that cannot start doubles to 10 s") {
    Supervised task(ProcessRole::task);
    for (const int delay : {50, 100, 200, 400, 800, 1600, 3200, 6400, 10'000, 10'000}) CHECK(task.crash() == delay);
}

TEST_CASE("a process is killed after 20 s without starting, or after 3 s of silence; a recorder after 6 s") {
    CHECK(Supervised(ProcessRole::task).silence_until_killed() == 20'001);
    for (const auto& [role, timeout] :
         {std::pair(ProcessRole::task, 3001), {ProcessRole::hub, 3001}, {ProcessRole::recorder, 6001}}) {
        Supervised each(role);
        each.heartbeat();
        CHECK(each.silence_until_killed() == timeout);
        CHECK(each.process.collect_exit(each.now)->signal == SIGKILL);
        CHECK(each.process.health_while_down().state == ProcessState::restarting);
    }
}

TEST_CASE("the timeout restarts with each heartbeat of the right cell, and after the hub was down") {
    Supervised task(ProcessRole::task);
    task.heartbeat();
    task.now += 2s;
    SUBCASE("a heartbeat") {
        task.heartbeat();
        CHECK(task.silence_until_killed() == 3001);
    }
    SUBCASE("the hub was down") {
        task.process.restart_timeout(task.now);
        CHECK(task.silence_until_killed() == 3001);
    }
    SUBCASE("the task has missed a reload") {
        task.heartbeat(2);
        CHECK(task.silence_until_killed() == 1001);
    }
}

TEST_CASE("a process that is stopped for good gets 6 s to end, and is never started again") {
    Supervised task(ProcessRole::task);
    task.heartbeat();
    task.process.stop_for_good(task.now);
    CHECK(task.asked_to_stop);
    CHECK(task.silence_until_killed() == 6001);
    CHECK(task.process.collect_exit(task.now));
    task.process.start_if_due(task.now + 1h);
    CHECK(task.starts == 1);
}

}  // namespace
}  // namespace cellflow::testing
