#include "tests/engine/rig.hpp"

namespace cellflow::testing {
namespace {

/// The status of a total whose second input has a sample every 0.1 s, and sends each at the time that `sent_at` gives.
std::string status_with(const std::string& keys, double slope, const std::function<int(int)>& sent_at) {
    Rig rig(flow_meter("m", "one", "x * b", "inputs.b = { from = 'bench.b'" + keys + " }"));
    for (int now = 0; now < 100; ++now) {
        for (int tenth = 0; tenth <= now; ++tenth) {
            if (sent_at(tenth) == now) rig.take("bench", frame_of({tenth / 10.0}, {{"b", "", {1 + slope * tenth}}}));
        }
        rig.take("daq", flow_rows({now / 10.0}, {1}));
    }
    return rig["m"].total_statuses.back();
}

TEST_CASE("a fast input that drops out or comes in batches lowers the total, if its value has changed meanwhile") {
    const std::function<int(int)> dropout = [](int tenth) { return tenth > 30 && tenth < 70 ? -1 : tenth; };
    const std::function<int(int)> batches = [](int tenth) { return (tenth + 29) / 30 * 30; };
    for (const auto& sent_at : {dropout, batches}) {
        CHECK(status_with("", 0.01, sent_at) == "uncertain input");
        CHECK(status_with("", 1e-5, sent_at) == "good");
        CHECK(status_with(", max_age = '5 s'", 0.01, sent_at) == "good");
    }
    CHECK(status_with("", 0.01, [](int tenth) { return tenth; }) == "good");
    CHECK(status_with("", 0.01, [](int tenth) { return tenth % 30 == 0 ? tenth : -1; }) == "good");
}

TEST_CASE("empty cells in the trigger's own stream are a dropout too, however the rows are batched") {
    for (const int batch : {1, 25, 100}) {
        Rig rig(flow_meter("m", "one", "x * b", "inputs.b = 'daq.b'"));
        for (int first = 0; first < 100; first += batch) {
            Frame frame{.columns = {{"x", "kg/s"}, {"b", ""}}};
            for (int tenth = first; tenth < first + batch; ++tenth) {
                frame.time_ns.push_back(tenth * std::int64_t{100'000'000});
                for (Column& column : frame.columns) column.values.push_back(tenth);
                frame.columns[1].flags.push_back(flag_if(tenth >= 50 && tenth < 75, flag::no_sample));
            }
            rig.take("daq", frame);
        }
        // The last sample before the dropout is that of row 49, so it is over 1 s old from row 60 on.
        for (int row = 0; row < 100; ++row)
            CHECK(rig["m"].statuses[row] == (row >= 60 && row <= 75 ? "uncertain gap:b" : "good"));
    }
}

TEST_CASE("an input that ends before the trigger lowers the total, if its value was on the move") {
    const auto ends_early = [](int tenth) { return tenth < 60 ? tenth : -1; };
    CHECK(status_with("", 0.01, ends_early) == "uncertain input");
    CHECK(status_with("", 1e-5, ends_early) == "good");
    CHECK(status_with(", max_age = '5 s'", 0.01, ends_early) == "good");
}

TEST_CASE("after only an input's clock has stepped back, rows stay uncertain for as long as the clocks disagree") {
    using Error = std::function<double(double)>;
    const auto last_status = [](const Error& input_error, const Error& trigger_error) {
        Rig rig(flow_meter("m", "one", "x * b", "inputs.b = 'bench.b'"));
        for (int tenth = 0; tenth < 600; ++tenth) {
            const double now = tenth / 10.0;
            rig.take("bench", frame_of({now + input_error(now)}, {{"b", "", {1 + now / 20}}}));
            rig.take("daq", flow_rows({now + trigger_error(now)}, {1}));
        }
        return rig["m"].statuses.back();
    };
    const Error none = [](double) { return 0; };
    const Error steps_back = [](double now) { return now > 20 ? -3 : 0; };
    const Error returns = [](double now) { return now > 20 && now < 22 ? -3 : 0; };
    CHECK(last_status(steps_back, none) == Has{"clock:b"});
    CHECK(last_status(steps_back, steps_back) == "good");
    CHECK(last_status(returns, none) == "good");
}

TEST_CASE("times that are too coarse for a changing flow lower the total, but a step in the flow does not") {
    const auto status = [](const std::vector<double>& seconds, const std::vector<double>& flows) {
        Rig rig(flow_meter("m", "one"));
        rig.take("daq", flow_rows(seconds, flows));
        return rig["m"].total_statuses.back();
    };
    CHECK(status({0, 0, 0, 0, 1, 1, 1, 1}, {0, 9, 9, 0, 0, 9, 9, 0}) == "uncertain clock");
    CHECK(status({0, 1, 1, 2}, {1, 1, 5, 5}) == "good");
}

}  // namespace
}  // namespace cellflow::testing
