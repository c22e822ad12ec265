#include "plugins/registry/timeline.hpp"

#include <cmath>
#include <string>
#include <vector>

#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

std::vector<std::int64_t> times_of(const std::vector<double>& seconds) {
    std::vector<std::int64_t> time_ns;
    time_ns.reserve(seconds.size());
    for (const double each : seconds) time_ns.push_back(std::llround(each * 1e9));
    return time_ns;
}

/// One letter for each row: ordinary, first, shared, outlier, after a gap, and after a step back.
std::string verdicts_on(const std::vector<double>& seconds, Timeline timeline = {}) {
    std::string letters;
    for (const RowTime& time : timeline.take_all(times_of(seconds))) letters += ".fsogb"[static_cast<int>(time.kind)];
    return letters;
}

TEST_CASE("a timeline tells each kind of time from the others") {
    CHECK(verdicts_on({0, 1.1, 1.9, 3.2, 4, 6, 7}) == "f......");
    CHECK(verdicts_on({0, 1, 2, 2, 3}) == "f..s.");
    CHECK(verdicts_on({0, 1, 2, 90, 4, 5}) == "f..o..");
    CHECK(verdicts_on({10, 11, 12, 0, 14, 15}) == "f..o..");
    CHECK(verdicts_on({0, 1, 2, 90, 91, 92}) == "f..g..");
    CHECK(verdicts_on({10, 11, 12, 0, 1, 2}) == "f..b..");
    CHECK(verdicts_on({0, 0, 1, 1, 2, 90, 2, 3, 3}) == "fs.s.os.s");
    CHECK(verdicts_on({0, 60, 120, 180}) == "f...");
    CHECK(verdicts_on({0, 60, 61, 62}) == "fg..");
}

TEST_CASE("only a suspect row waits, and silence ends its wait") {
    Timeline timeline;
    for (const std::int64_t time_ns : times_of({0, 1, 2, 4})) CHECK(timeline.take(time_ns).own.has_value());
    CHECK_FALSE(timeline.take(90'000'000'000).own.has_value());
    CHECK(timeline.stop_waiting().value().is(RowTime::Kind::after_gap));
    // The verdict stands, so the clock has now stepped back.
    CHECK(timeline.take(5'000'000'000).own.value().is(RowTime::Kind::after_step_back));
}

TEST_CASE("a slow clock that steps back is followed, although each of its rows is followed by silence") {
    Timeline timeline;
    timeline.take_all(times_of({100, 110, 120}));
    CHECK(timeline.take_all(times_of({30})).at(0).is(RowTime::Kind::outlier));
    CHECK(timeline.take_all(times_of({40})).at(0).is(RowTime::Kind::after_step_back));
    CHECK(timeline.take_all(times_of({50})).at(0).is(RowTime::Kind::ordinary));
}

TEST_CASE("a long even stream is judged like a short one") {
    std::vector<double> seconds(100);
    for (std::size_t i = 0; i < seconds.size(); ++i) seconds[i] = static_cast<double>(i);
    seconds.insert(seconds.end(), {500, 101, 102, 50, 51, 70, 71});
    CHECK(verdicts_on(seconds).substr(99) == ".o..b.g.");
}

TEST_CASE("a source that reports on change is judged by its longest step") {
    const Timeline on_change({.reports_on_change = true});
    CHECK(verdicts_on({0, 100, 101, 102, 103, 300, 301}, on_change) == "f......");
    CHECK(verdicts_on({0, 100, 101, 102, 103, 900, 901}, on_change) == "f....g.");
}

}  // namespace
}  // namespace cellflow::testing
