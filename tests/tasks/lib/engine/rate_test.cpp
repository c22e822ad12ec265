#include <functional>
#include <numbers>
#include <random>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

const std::string counter = "[meter.r]\ntype = 'rate'\nwrap = 65536\ninputs.signal = 'daq.n'\n";
const std::string turbine =
    "[meter.m]\ntype = 'turbine'\nk_factor = '100 pulses/L'\noutputs = { volume_flow = 'L/s', total_volume = 'L' }\n";
const std::string tank =
    "[meter.r]\ntype = 'rate'\nfalling = true\ninputs.signal = 'daq.n'\noutputs = ['mass_flow', 'total_mass']\n";

TEST_CASE("a counter that wraps gives its frequency, and a total of exactly its pulses") {
    Rig rig(counter + turbine + "inputs.frequency = 'r.frequency'");
    rig.take("daq", frame_of({0, 1, 2, 3, 3.5, 5}, {{"n", "pulses", {65300, 65400, 65500, 64, 164, 464}}}));
    CHECK(rig["m"]["volume_flow"] == "nan 1 1 1 2 2");
    CHECK(rig["m"]["total_volume"] == "nan 1 2 3 4 7");
    CHECK(rig["m"].total_statuses.back() == "good");
}

TEST_CASE("a counter's reset is no flow, and neither is a negative frequency") {
    Rig rig(counter + turbine + "inputs.frequency = 'daq.f'");
    rig.take("daq", frame_of({0, 1, 2, 3}, {{"n", "", {60000, 60100, 0, 100}}, {"f", "Hz", {100, 100, -65436, 100}}}));
    CHECK(rig["r"]["frequency"] == "nan 100 nan 100");
    CHECK(rig["m"]["total_volume"] == "0 1 nan 1");
}

TEST_CASE("a wild or repeated time spoils no later rate") {
    Rig rig(counter);
    rig.take("daq", frame_of({0, 1, 2, 3, 50, 5, 5, 6}, {{"n", "", {0, 10, 20, 30, 40, 50, 55, 60}}}));
    CHECK(rig["r"].statuses[4] != "good");
    CHECK(rig["r"]["frequency"].ends_with(" 10 nan 10"));
}

TEST_CASE("a tank's refill is no flow, however slow") {
    Rig rig(tank);
    rig.take("daq", frame_of({0, 1, 2, 3, 4, 5, 6, 7}, {{"n", "kg", {10, 9, 8, 8.5, 9, 20, 19, 18}}}));
    CHECK(rig["r"]["mass_flow"] == "nan 1 1 nan nan nan 1 1");
    CHECK(rig["r"].values["total_mass"].back() == 4);
    CHECK(rig["r"].total_statuses.back() == "uncertain gap");
}

TEST_CASE("a tare and a false zero are no flow, but a sudden start is") {
    const auto rates = [](const std::string& cell, const std::string& unit, std::vector<double> readings) {
        Rig rig(cell);
        rig.take("daq", frame_of({0, 1, 2, 3, 4, 5}, {{"n", unit, std::move(readings)}}));
        return rig["r"][unit == "kg" ? "mass_flow" : "frequency"];
    };
    CHECK(rates(tank, "kg", {500, 499, 498, 0, -1, -2}) == "nan 1 1 nan 1 1");
    CHECK(rates(tank, "kg", {500, 499, 498, 0, 496, 495}) == "nan 1 1 nan nan 1");
    CHECK(rates(tank, "kg", {500, 500, 500, 400, 300, 200}) == "nan 0 0 100 100 100");
    CHECK(rates(counter, "", {30000, 30100, 30200, 0, 30400, 30500}) == "nan 100 100 nan nan 100");
    CHECK(rates(counter, "", {65100, 65200, 65300, 0, 65500, 64}).ends_with(" nan 100"));
    CHECK(rates(counter, "", {30000, 30100, 0, 0, 30400, 30500}) == "nan 100 nan 0 nan 100");
    CHECK(rates(counter, "", {55000, 60000, 60000, 65000, 65000, 4464}) == "nan 5000 0 5000 0 5000");
    CHECK(rates(counter, "", {55000, 60000, 60000, 0, 0, 100}) == "nan 5000 0 nan 0 100");
    CHECK(rates(counter, "", {0, 0, 0, 1, 500, 1000}) == "nan 0 0 1 499 500");
}

TEST_CASE("the step from a sensor to its fallback is no flow") {
    Rig rig(
        "[meter.r]\ntype = 'rate'\ninputs.signal = { from = 'daq.a', fallback = { from = 'daq.b', fallback = 'daq.c' } "
        "}");
    rig.take("daq", frame_of({0, 1, 2, 3, 4, 5}, {{"a", "", {0, 1, NAN, NAN, NAN, NAN}},
                                                  {"b", "", {5, 6, 7, 8, NAN, NAN}},
                                                  {"c", "", {9, 10, 11, 12, 13, 14}}}));
    CHECK(rig["r"]["frequency"] == "nan 1 nan 1 nan 1");
}

TEST_CASE("a noisy refill, sloshing and a flickering digit leave the fuel total near the truth") {
    std::mt19937 random(4);
    std::normal_distribution<double> noise;
    const auto burnt = [](const std::function<double(double)>& weight_at) {
        std::vector<double> seconds(3001);
        std::vector<double> weights(seconds.size());
        for (std::size_t i = 0; i < seconds.size(); ++i)
            weights[i] = weight_at(seconds[i] = static_cast<double>(i) / 10);
        Rig rig(tank);
        rig.take("daq", frame_of(seconds, {{"n", "kg", weights}}));
        return std::pair(rig["r"].values["total_mass"].back(), rig["r"].total_statuses.back());
    };
    // 2 g/s for the 240 s outside the refill. A refill is seen only once it has passed the noise band of about 60 g.
    const auto [refilled, status] = burnt(
        [&](double t) { return 50 - 0.002 * t + std::clamp((t - 100) * 0.05, 0.0, 3.0) + 0.005 * noise(random); });
    CHECK(std::abs(refilled - 0.48) < 0.1);
    CHECK(status == "uncertain gap");
    const auto at_rest = [&](double t) { return (t < 100 ? 20 : 25) + 0.002 * noise(random); };
    CHECK(std::abs(burnt(at_rest).first) < 0.02);
    const auto lifted = [&](double t) { return (t < 100 ? 20 : 18) - 0.002 * t + 0.001 * noise(random); };
    CHECK(burnt(lifted).second == "uncertain input");
    // One swing of 10 g is lost before the sloshing is known.
    CHECK(std::abs(burnt([](double t) { return 20 - 0.002 * t + 0.005 * std::sin(std::numbers::pi * t); }).first -
                   0.6) < 0.01);
    CHECK(burnt([&](double) { return std::round(2000 + 0.15 * noise(random)) / 1000; }).second == "good");
}

TEST_CASE("a scale's noise is no refill, and a window's slope is that of least squares") {
    std::mt19937 random(4);
    std::normal_distribution<double> noise(0, 0.0005);
    std::vector<double> seconds;
    std::vector<double> weights;
    for (int i = 0; i < 5000; ++i) {
        seconds.push_back(i * 0.1);
        weights.push_back(10 - 0.002 * seconds.back() + noise(random));
    }
    Rig rig(tank + "window = '5 s'");
    rig.take("daq", frame_of(seconds, {{"n", "kg", weights}}));
    CHECK(rig["r"].total_statuses.back() == "good");
    // For 51 even points, the slope is Σ k·y / (Δt·Σ k²), with k from -25 to 25.
    double sum = 0;
    for (int k = -25; k <= 25; ++k) sum += k * weights[4974 + k];
    CHECK(rig["r"].values["mass_flow"].back() == within(-sum / (0.1 * 11050), 1e-9));
}

}  // namespace
}  // namespace cellflow::testing
