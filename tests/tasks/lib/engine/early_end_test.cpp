#include <random>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

using Signal = std::function<double(double seconds)>;

enum class Ending { end_frames, silence, flush };

/// A test of 60 s with the mass flow `flow` times `gas`. The analyser of the gas reads 4 s late.
struct LateAnalyser {
    Signal flow = [](double) { return 1; };
    Signal gas = [](double) { return 1; };
    int tenths_between_readings = 1;
    int last_reading_tenths = 600;
    Ending ending = Ending::end_frames;
    bool is_computed = false;

    Results run() const {
        const std::string input = is_computed ? "gas.value" : "bench.c";
        Rig rig(flow_meter("m", "one", "x * c", fmt::format("inputs.c = {{ from = '{}', delay = '4 s' }}", input)) +
                (is_computed ? formula_meter("gas", "c = 'bench.c'", "c") : ""));
        for (int tenth = 0; tenth <= last_reading_tenths || tenth <= 600; ++tenth) {
            const double now = tenth / 10.0;
            if (tenth <= 600) rig.take("daq", flow_rows({now}, {flow(now)}));
            if (tenth % tenths_between_readings == 0 && tenth <= last_reading_tenths)
                rig.take("bench", frame_of({now}, {{"c", "1", {gas(now - 4)}}}));
        }
        for (const std::string stream : {"bench", "daq"}) {
            if (ending == Ending::end_frames) rig.take(stream, {.end = true});
            if (ending == Ending::silence) rig.event(event_of(Event::Kind::silent, stream));
        }
        if (ending == Ending::flush) rig.engine.flush();
        REQUIRE(rig["m"].seconds.size() == 601);
        return rig["m"];
    }

    std::string total_status() const { return run().total_statuses.back(); }
};

Signal step_at(double moment) {
    return [moment](double seconds) { return seconds < moment ? 1 : 2; };
}

Signal noisy(const Signal& signal, double deviation, unsigned seed) {
    return [=, random = std::mt19937(seed)](double seconds) mutable {
        return signal(seconds) + std::normal_distribution(0.0, deviation)(random);
    };
}

TEST_CASE("rows that lack a late analyser's samples lower the total once the flow changes, however the data ends") {
    for (const Ending ending : {Ending::end_frames, Ending::silence, Ending::flush}) {
        for (const bool is_computed : {false, true}) {
            const Results results =
                LateAnalyser{.flow = step_at(58), .gas = step_at(58), .ending = ending, .is_computed = is_computed}
                    .run();
            CHECK(results.total_statuses.back() == "uncertain input");
        }
    }
}

TEST_CASE("a late analyser that logs for longer than the trigger gives a good and right total") {
    Results results = LateAnalyser{.flow = step_at(58), .gas = step_at(58), .last_reading_tenths = 640}.run();
    CHECK(results.values["total_mass"].back() == within(57.9 * 1 + 0.1 * 2.5 + 2 * 4, 1e-12));
    CHECK(results.total_statuses.back() == "good");
}

TEST_CASE("a late analyser that is still changing at its end lowers the total, although the flow is constant") {
    // Holding the last sample for 4 s costs 0.8 kg of 70.
    const auto ramp = [](double seconds) { return 1 + std::max(seconds - 46, 0.0) / 10; };
    for (const int tenths : {1, 10, 20})
        CHECK(LateAnalyser{.gas = ramp, .tenths_between_readings = tenths}.total_status() == "uncertain input");
}

TEST_CASE("in a steady state, a late analyser's last sample serves for the last rows") {
    for (const Ending ending : {Ending::end_frames, Ending::silence}) {
        Results results = LateAnalyser{.flow = step_at(30), .gas = step_at(30), .ending = ending}.run();
        CHECK(results.values["total_mass"].back() == within(29.9 * 1 + 0.1 * 2.5 + 30 * 4, 1e-12));
        CHECK(results.total_statuses.back() == "good");
    }
}

TEST_CASE("an analyser that is still changing does not matter once the flow has stopped") {
    const auto stops = [](double seconds) { return seconds < 40 ? 1 : 0; };
    const auto decays = [](double seconds) { return std::exp(-seconds / 20); };
    CHECK(LateAnalyser{.flow = stops, .gas = decays}.total_status() == "good");
}

TEST_CASE("noise at the end of the data is no change, and does not hide a change") {
    const Signal zero = [](double) { return 0; };
    for (unsigned seed = 1; seed <= 20; ++seed) {
        CAPTURE(seed);
        // The noise of the last sample is a true error of the last 4 s. At this size, it stays within the tolerance.
        const Signal gas = noisy(step_at(30), 0.015, seed + 100);
        CHECK(LateAnalyser{.flow = noisy(step_at(30), 0.04, seed), .gas = gas}.total_status() == "good");
        CHECK(LateAnalyser{.flow = noisy(zero, 0.04, seed), .gas = gas}.total_status() == "good");
        CHECK(LateAnalyser{.flow = noisy(step_at(58), 0.04, seed), .gas = gas}.total_status() == "uncertain input");
    }
}

TEST_CASE("a slow analyser that is silent between its samples leaves the total good") {
    Rig rig(flow_meter("m", "one", "x * c", "inputs.c = { from = 'bench.c', delay = '1 s', max_age = '30 s' }"));
    const std::vector<int> readings{0, 10, 19, 30, 39, 51, 60, 70};
    for (int second = 0; second <= 70; ++second) {
        const double now = second;
        if (std::ranges::count(readings, second) > 0) rig.take("bench", frame_of({now}, {{"c", "1", {1 + now / 1e4}}}));
        if (second < 65) rig.take("daq", flow_rows({now}, {1 + now}));
        if (std::ranges::count(readings, second - 3) > 0) rig.event(event_of(Event::Kind::silent, "bench"));
    }
    rig.engine.flush();
    CHECK(rig["m"].total_statuses.back() == "good");
}

}  // namespace
}  // namespace cellflow::testing
