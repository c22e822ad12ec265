#include "tests/tasks/meter/simulated_cell.hpp"

namespace cellflow::testing {
namespace {

struct AlarmedCell : SimulatedCell {
    explicit AlarmedCell(const std::string& meters) : SimulatedCell(meters) {
        start("one");
        bus.advance(100ms);
    }
    /// The kinds of the task's current alarms.
    std::string alarms() {
        std::vector<std::string> kinds;
        for (const Alarm& alarm : client("one").session.health().current_alarms)
            kinds.push_back(std::string(name_of(alarm.kind)) + (alarm.is_active() ? "" : " latched"));
        return joined(kinds);
    }
    void clear() {
        daq.session.publish({Event::Kind::alarms_cleared});
        bus.advance(10ms);
    }
};

const std::string limit = "[limit.high]\ntask = 'one'\ninput = 'daq.x'\nabove = '2 kg/s'\n";

TEST_CASE("a trip of one row raises an alarm, which ends by itself") {
    AlarmedCell cell(limit);
    cell.daq.session.publish("daq", flow_rows({0, 1, 2}, {1, 3, 1}));
    cell.bus.advance(10ms);
    CHECK(cell.alarms() == "limit");
    cell.bus.advance(600ms);
    CHECK(cell.alarms() == "");
}

TEST_CASE("a latched trip stays until it is over and cleared") {
    AlarmedCell cell(limit + "latch = true");
    cell.send("daq", 0, 3);
    cell.clear();
    CHECK(cell.alarms() == "limit");
    cell.send("daq", 1, 1);
    cell.bus.advance(1s);
    CHECK(cell.alarms() == "limit latched");
    cell.clear();
    CHECK(cell.alarms() == "");
}

TEST_CASE("a limit whose input is bad or has stopped says that it is not being checked") {
    AlarmedCell cell(limit);
    cell.send("daq", 0, NAN);
    cell.bus.advance(300ms);
    CHECK(cell.alarms() == "limit_unchecked");
    cell.send("daq", 1, 1);
    cell.bus.advance(4900ms);
    CHECK(cell.alarms() == "");
    cell.bus.advance(400ms);
    CHECK(cell.alarms() == "limit_unchecked");
}

TEST_CASE("clocks that are further apart than max_age raise an alarm, unless time_offset explains them") {
    const auto alarms_with = [](double skew, const std::string& stream) {
        AlarmedCell cell(stream + flow_meter("a", "one", "x * b", "inputs.b = { from = 'fm.x', as = 'kg/s' }"));
        for (int i = 0; i < 20; ++i) {
            cell.send("fm", i * 0.1 + skew, 1);
            cell.send("daq", i * 0.1, 1);
            cell.bus.advance(100ms);
        }
        return cell.alarms();
    };
    CHECK(alarms_with(10, "") == "clock_skew");
    CHECK(alarms_with(-10, "") == "clock_skew");
    CHECK(alarms_with(4, "") == "");
    CHECK(alarms_with(10, "[stream.fm]\ntime_offset = '-10 s'\n") == "");
    CHECK(alarms_with(0, "[stream.fm]\ntime_offset = '-10 s'\n") == "");
}

TEST_CASE("one of two clocks that steps by less than max_age raises an alarm") {
    for (const double step : {3.0, -3.0, 0.5}) {
        AlarmedCell cell(flow_meter("a", "one", "x * b", "inputs.b = { from = 'fm.x', as = 'kg/s' }"));
        for (int i = 0; i < 50; ++i) {
            cell.send("fm", i * 0.1 + (i >= 20 ? step : 0), 1);
            cell.send("daq", i * 0.1, 1);
            cell.bus.advance(100ms);
        }
        CHECK(cell.alarms() == (step == 0.5 ? "" : "clock_skew"));
    }
}

TEST_CASE("lost frames raise an alarm for 5 s; two publishers raise their own, and count as no loss") {
    AlarmedCell cell(flow_meter("a", "one"));
    const auto alarms_after = [&](const std::vector<std::uint64_t>& sequences) {
        for (const std::uint64_t sequence : sequences) cell.daq.session.publish("daq", frame_of({}, {}, sequence));
        cell.bus.advance(500ms);
        std::string kinds = cell.alarms();
        cell.bus.advance(5s);
        CHECK(cell.alarms() == "");
        return kinds;
    };
    CHECK(alarms_after({100, 101, 105}) == "frames_lost");
    CHECK(alarms_after({1, 106, 2, 107, 3, 108}) == "two_publishers");
    CHECK(cell.client("one").session.health().lost_frames == 3);
}

TEST_CASE("two publishers that started together are noticed, and a publisher that restarts is not") {
    AlarmedCell cell(flow_meter("a", "one"));
    for (const std::uint64_t sequence : {1, 2, 3, 1, 2, 3, 4, 1, 1, 1, 1, 2, 1, 2, 1, 2})
        cell.daq.session.publish("daq", frame_of({}, {}, sequence));
    cell.bus.advance(500ms);
    CHECK(cell.alarms() == "");
    for (const std::uint64_t sequence : {3, 3, 4, 4, 5, 5, 6, 6})
        cell.daq.session.publish("daq", frame_of({}, {}, sequence));
    cell.bus.advance(500ms);
    CHECK(cell.alarms() == "two_publishers");
}

TEST_CASE("a late sample is not malformed; two columns of one name are, and give a bad row") {
    AlarmedCell cell(flow_meter("a", "one"));
    for (const double time : {1, 2, 1}) cell.send("daq", time, 1);
    CHECK(cell.client("one").session.health().malformed_frames == 0);
    cell.daq.session.publish("daq", frame_of({3}, {{"x", "kg/s", {1}}, {"x", "kg/s", {2}}}));
    cell.bus.settle();
    CHECK(cell.results["a"].statuses.back() == "bad invalid:x");
    CHECK(cell.client("one").session.health().malformed_frames > 0);
}

}  // namespace
}  // namespace cellflow::testing
