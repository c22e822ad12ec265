#include "tasks/lib/os/hangup_judge.hpp"
#include "tasks/supervisor/alarm_store.hpp"
#include "tasks/supervisor/process_alarms.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {
namespace {

using namespace std::chrono_literals;

constexpr std::int64_t second = 1'000'000'000;

TEST_CASE("an alarm that ends goes into the history; a latched one waits for a clear, and keeps its first time") {
    const Alarm plain{AlarmKind::disk_full, "/data"};
    const Alarm latching{.kind = AlarmKind::limit, .subject = "high", .latches = true};
    AlarmList list;
    CHECK(list.update({plain, latching}, 1 * second).size() == 2);
    CHECK(list.update({plain, latching}, 2 * second).empty());
    list.update({}, 3 * second);
    list.update({latching}, 4 * second);
    list.update({}, 5 * second);
    REQUIRE(list.current().size() == 1);
    CHECK(list.current()[0].raised_ns == 1 * second);
    CHECK(list.history().at(0).ended_ns == 3 * second);

    const Alarm reported_before_the_clear = list.current()[0];
    list.clear(6 * second);
    list.update({reported_before_the_clear}, 7 * second);
    CHECK(list.current().empty());
    CHECK(list.history().size() == 2);
}

TEST_CASE("a task that has died three times in a minute keeps dying, until it has run for 15 s") {
    ProcessAlarms deaths;
    const Instant start(1h);
    for (const auto time : {0s, 20s, 40s}) {
        CHECK(deaths.alarms(start + time).empty());
        deaths.take_death("lfe", "lfe ended with status 1", false, start + time, 0);
        CHECK(deaths.alarms(start + time).at(0).kind == AlarmKind::task_down);
        deaths.take_recovery("lfe");
    }
    CHECK(deaths.alarms(start + 54s).at(0).kind == AlarmKind::task_unstable);
    CHECK(deaths.alarms(start + 55s).empty());
}

TEST_CASE("saved alarms of format 1 are read, and a damaged file latches an alarm") {
    const Scratch folder;
    folder.write("alarms.toml",
                 "format = 1\nhistory = []\ncurrent = [{ kind = 'limit', subject = 'high', cause = 'c', advice = 'a', "
                 "warning = false, latches = true, raised_ms = 1000, ended_ms = 0 }]\n");
    AlarmList list;
    AlarmStore(folder.path()).load(list, 9 * second);
    CHECK(list.current() == std::vector<Alarm>{{AlarmKind::limit, "high", "c", "a", false, true, second, 9 * second}});
    folder.write("alarms.toml", "format = 1\ncurr");
    AlarmStore(folder.path()).load(list, 9 * second);
    CHECK(list.current().at(0).advice == Has{"alarms.toml.damaged-"});
}

TEST_CASE("a SIGHUP is a hang-up if the terminal vanishes with it, and otherwise asks for a reload") {
    const auto outcome = [](bool is_under_nohup, Clock::duration terminal_lost) {
        const Instant signal(1h);
        HangupJudge judge(true, is_under_nohup);
        for (Instant now = signal - 10s; now < signal + 1s; now += 100ms) {
            if (now == signal) judge.take_signal(now);
            judge.update(now, [&] { return now < signal + terminal_lost; });
        }
        return std::string(judge.must_stop() ? "stop" : judge.take_reload_request() ? "reload" : "nothing");
    };
    CHECK(outcome(false, 0s) == "stop");
    CHECK(outcome(false, 100ms) == "stop");
    CHECK(outcome(true, 0s) == "nothing");
    CHECK(outcome(false, 1h) == "reload");
    CHECK(outcome(true, -5s) == "reload");
}

}  // namespace
}  // namespace cellflow::testing
