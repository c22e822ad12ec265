#include <functional>

#include "tests/tasks/lib/engine/rig.hpp"

/// The rules of docs/time-and-doubt.md, one by one. Each run is 1000 s at 1 Hz.
namespace cellflow::testing {
namespace {

struct Sampled {
    double time = 0;
    double flow = 2;
    Flags flags = 0;
};

/// `change` may alter each row, and leaves it out by setting its time to NaN.
void send_rows(Rig& rig, const std::function<void(int second, Sampled& row)>& change) {
    for (int second = 0; second <= 1000; ++second) {
        Sampled row{static_cast<double>(second)};
        change(second, row);
        if (!std::isnan(row.time)) rig.take("daq", frame_of({row.time}, {{"x", "kg/s", {row.flow}, {row.flags}}}));
    }
    rig.engine.flush();
}

/// "gap: 8 kg in 4 s from 100 s"
std::string causes_with(const std::function<void(int second, Sampled& row)>& change, const std::string& keys = "") {
    Rig rig(flow_meter("m", "one", "x", keys));
    send_rows(rig, change);
    std::vector<std::string> texts;
    for (const DoubtCause& each : rig.totals("m").doubt(0).causes) {
        texts.push_back(fmt::format("{}: {:.9g} kg in {:.9g} s from {} s", each.name, each.amount, each.seconds,
                                    to_seconds(each.first_ns.value())));
    }
    return joined(texts);
}

TEST_CASE("a step with an uncertain row is wholly in doubt, under that row's reason") {
    CHECK(causes_with([](int second, Sampled& row) { row.flags = flag_if(second == 100, flag::uncertain); }) ==
          "input:x: 4 kg in 2 s from 99 s");
}

TEST_CASE("time that is left out is in doubt by the largest rate within that same time on either side") {
    for (const int peak_at : {95, 115}) {
        const auto fails = [&](int second, Sampled& row) {
            row.flow = second > 100 && second < 110 ? NAN : second == peak_at ? 7 : 2;
        };
        CHECK(causes_with(fails) == "invalid:x: 70 kg in 10 s from 100 s");
    }
    const auto stops = [](int second, Sampled& row) {
        if (second > 100 && second < 110) row.time = NAN;
        if (second == 80 || second == 130) row.flow = 7;
    };
    CHECK(causes_with(stops) == "gap: 20 kg in 10 s from 100 s");
}

TEST_CASE("time that is left out at rest is no doubt") {
    CHECK(causes_with([](int second, Sampled& row) { row.flow = second < 10 ? NAN : second < 30 ? 0 : 2; }).empty());
}

TEST_CASE("a bridged stall is in doubt by half the range, and a bridged outage by its whole amount") {
    const auto stalls = [](int second, Sampled& row) {
        row.time = second > 100 && second < 105 ? NAN : second / 10.0;
        row.flow = second <= 100 ? 2 : 3;
    };
    CHECK(causes_with(stalls) == "gap: 0.25 kg in 0.5 s from 10 s");
    CHECK(causes_with([](int second, Sampled& row) { row.time += second > 100 ? 3 : 0; }) ==
          "gap: 8 kg in 4 s from 100 s");
}

TEST_CASE("a step back is in doubt by its size, but by no more than the time before it") {
    CHECK(causes_with([](int second, Sampled& row) { row.time -= second > 100 ? 30 : 0; }) ==
          "clock: 60 kg in 30 s from 100 s");
    CHECK(causes_with([](int second, Sampled& row) { row.time -= second > 100 ? 3600 : 0; }) ==
          "clock: 200 kg in 100 s from 100 s");
}

TEST_CASE("a total recovers as the test goes on, within its tolerance") {
    const auto statuses = [](const std::string& cell, const std::string& keys) {
        Rig rig(cell + flow_meter("m", "one", "x", keys));
        send_rows(rig, [](int second, Sampled& row) { row.flags = flag_if(second == 100, flag::uncertain); });
        // 2 s are in doubt, which is 0.3 % of 667 s.
        return rig["m"].total_statuses[666] + ", " + rig["m"].total_statuses[667];
    };
    CHECK(statuses("", "") == "uncertain input, good");
    CHECK(statuses("[cell]\ntolerance = '0 %'\n", "") == "uncertain input, uncertain input");
    CHECK(statuses("[cell]\ntolerance = '0 %'\n", "tolerance = '1 %'") == "good, good");
    CHECK(refusal([] { cell_of(flow_meter("m", "one", "x", "tolerance = 0.3")); }) == Has{"in per cent"});
}

TEST_CASE("a total's doubt is an output, in the total's unit") {
    Rig rig(
        "[meter.m]\ntype = 'formula'\ninputs.x = { from = 'daq.x', as = 'kg/s' }\n"
        "formulas.nox_flow = { expression = 'x', unit = 'kg/s' }\noutputs = { total_nox_doubt = 'g' }");
    send_rows(rig, [](int second, Sampled& row) { row.flags = flag_if(second == 100, flag::uncertain); });
    CHECK(rig["m"].values["total_nox_doubt"].back() == 4000);
}

TEST_CASE("a live total begins when every input has its first sample, unless it was reset before that") {
    for (const bool is_reset : {false, true}) {
        Rig rig(flow_meter("m", "one", "x * b", "inputs.b = 'met.b'"), {.is_live = true});
        rig.take("daq", flow_rows({0, 1}, {1, 1}));
        if (is_reset) rig.event(event_of(Event::Kind::reset));
        rig.take("daq", flow_rows({2, 3}, {1, 1}));
        rig.take("met", frame_of({4}, {{"b", "", {1}}}));
        rig.take("daq", flow_rows({4, 5}, {1, 1}));
        CHECK(rig["m"].total_statuses.back() == (is_reset ? "uncertain gap" : "good"));
    }
}

}  // namespace
}  // namespace cellflow::testing
