#include <doctest/doctest.h>

#include <algorithm>
#include <chrono>

#include "tasks/link/link_monitor.hpp"
#include "tasks/link/poll_schedule.hpp"

namespace cellflow::testing {
namespace {

using namespace std::chrono_literals;

TEST_CASE("a schedule keeps its phase, and counts the periods that had no turn") {
    PollSchedule schedule;
    const Instant start{1h};
    schedule.add(100ms, start);
    CHECK(schedule.take_turn(0, start + 30ms) == 0);
    CHECK(schedule.due(0) == start + 100ms);
    CHECK(schedule.take_turn(0, start + 450ms) == 3);
    CHECK(schedule.due(0) == start + 500ms);
}

TEST_CASE("a dead unit takes about a tenth of a shared line, and has its turns back once it answers") {
    PollSchedule schedule;
    Instant now{1h};
    const Instant end = now + 100s;
    schedule.add(100ms, now);
    schedule.add(100ms, now);
    int turns_of_live_unit = 0;
    while (now < end) {
        const std::size_t source = schedule.next();
        now = std::max(now, schedule.due(source));
        schedule.take_turn(source, now);
        if (source == 0) ++turns_of_live_unit;
        if (source == 0 || schedule.is_left_out(source, now)) continue;
        now += 400ms;
        schedule.take_no_answer(source, 400ms, now);
    }
    CHECK(turns_of_live_unit >= 900);
    schedule.take_answer(1);
    CHECK_FALSE(schedule.is_left_out(1, now));
}

TEST_CASE("the wait between attempts doubles up to its limit") {
    Backoff backoff;
    const Instant now{1h};
    for (const auto wait : {0ms, 100ms, 200ms, 400ms, 500ms, 500ms}) {
        backoff.take_failure(now, 100ms, 500ms);
        CHECK(backoff.next_try() == now + wait);
    }
}

TEST_CASE("one failed read raises an alarm that ends by itself, and a new connection alone does not end it") {
    LinkMonitor monitor({.name = "fuel"}, "modbus", true);
    Instant now{1h};
    for (int poll = 0; poll < 30; ++poll) monitor.take({.exchanges = 1}, now += 100ms);
    CHECK(monitor.health(now).rate == doctest::Approx(10));
    CHECK_FALSE(monitor.alarm(now));
    monitor.take({.state = LinkState::failing, .error = "no reply"}, now);
    monitor.take({.state = LinkState::waiting, .is_new_connection = true}, now);
    CHECK(monitor.alarm(now + 1min).value().cause == "a read of source 'fuel' has failed: no reply");
    monitor.take({.exchanges = 1}, now + 100ms);
    CHECK(monitor.alarm(now + 1s));
    CHECK_FALSE(monitor.alarm(now + 2s));
}

}  // namespace

}  // namespace cellflow::testing
