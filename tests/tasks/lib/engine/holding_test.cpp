#include <functional>
#include <random>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

using Schedule = std::function<int(int tenth)>;

/// 10 s of a flow of 1 kg/s at 10 Hz, times a second input that rises from 1 by `slope` in each tenth of a second. That
/// input sends the sample of each tenth at the tenth that `sent_at` gives, or never.
struct HeldRamp {
    HeldRamp(const std::string& keys, double slope, const Schedule& sent_at)
        : rig(flow_meter("m", "one", "x * b", "inputs.b = { from = 'bench.b'" + keys + " }") +
              "[meter.next]\ntype = 'formula'\ninputs.y = { from = 'm.mass_flow', as = 'kg/s' }\n"
              "formulas.mass_flow = { expression = '3 * y', unit = 'kg/s' }\noutputs = ['total_mass']"),
          truth(9.9 + slope * 10 * 9.9 * 9.9 / 2) {
        for (int now = 0; now < 100; ++now) {
            for (int tenth = 0; tenth <= now; ++tenth) {
                if (sent_at(tenth) == now)
                    rig.take("bench", frame_of({tenth / 10.0}, {{"b", "", {1 + slope * tenth}}}));
            }
            rig.take("daq", flow_rows({now / 10.0}, {1}));
        }
    }

    double error() const { return truth - rig.totals("m").value(0); }
    double doubt() const { return rig.totals("m").doubt_amount(0); }
    std::string status() const { return total_status(rig.totals("m").flags(0)); }

    Rig rig;
    double truth;
};

const Schedule drops_out = [](int tenth) { return tenth > 30 && tenth < 70 ? -1 : tenth; };
const Schedule comes_in_batches = [](int tenth) { return (tenth + 29) / 30 * 30; };
const Schedule ends_early = [](int tenth) { return tenth < 60 ? tenth : -1; };

TEST_CASE("the doubt of a slow input on a ramp is what holding it has cost") {
    const HeldRamp run("", 0.01, [](int tenth) { return tenth % 11 == 0 ? tenth : -1; });
    CHECK(run.doubt() == within(run.error(), 1e-9));
    CHECK(run.status() == "uncertain input");
    CHECK(run.rig.totals("m").doubt(0).causes.at(0).name == "held:b");
}

TEST_CASE("an input with a sample in every row costs nothing") {
    CHECK(HeldRamp("", 0.01, [](int tenth) { return tenth; }).doubt() == 0);
}

TEST_CASE("the doubt covers an input that drops out, comes in batches or ends early") {
    for (const Schedule& sent_at : {drops_out, comes_in_batches, ends_early}) {
        const HeldRamp moving("", 0.01, sent_at);
        CHECK(moving.doubt() >= 0.99 * moving.error());
        CHECK(moving.doubt() <= 3 * moving.error());
        CHECK(moving.status() == "uncertain input");
        CHECK(HeldRamp("", 1e-5, sent_at).status() == "good");
    }
}

TEST_CASE("writing out the default max_age changes nothing, and a longer one keeps the cost of holding") {
    CHECK(HeldRamp(", max_age = '5 s'", 0.01, drops_out).doubt() == HeldRamp("", 0.01, drops_out).doubt());
    const HeldRamp longer(", max_age = '1 min'", 0.01, drops_out);
    CHECK(longer.doubt() == within(longer.error(), 1e-9));
}

TEST_CASE("what holding has cost passes down a chain, with its cause") {
    for (const Schedule& sent_at : {drops_out, comes_in_batches, ends_early}) {
        const HeldRamp run("", 0.01, sent_at);
        CHECK(run.rig.totals("next").doubt_amount(0) == within(3 * run.doubt(), 1e-9));
        CHECK(run.rig.totals("next").doubt(0).causes.at(0).name == "held:b");
    }
}

TEST_CASE("the noise of a held input cancels") {
    std::mt19937 random(1);
    Rig rig(flow_meter("m", "one", "x * b", "inputs.b = 'bench.b'"));
    for (int tenth = 0; tenth < 3000; ++tenth) {
        if (tenth % 10 == 0)
            rig.take("bench", frame_of({tenth / 10.0}, {{"b", "", {std::normal_distribution(1.0, 0.05)(random)}}}));
        rig.take("daq", flow_rows({tenth / 10.0}, {1}));
    }
    CHECK(share_of(rig.totals("m").doubt(0)) < 5e-4);
}

TEST_CASE("a dropout counts for the flow that it had, although the flow has stopped by the next sample") {
    Rig rig(flow_meter("m", "one", "x * b", "inputs.b = 'bench.b'"));
    for (int tenth = 0; tenth < 100; ++tenth) {
        if (tenth <= 30 || tenth >= 70)
            rig.take("bench", frame_of({tenth / 10.0}, {{"b", "", {tenth <= 30 ? 1.0 : 2.0}}}));
        rig.take("daq", flow_rows({tenth / 10.0}, {tenth < 60 ? 1.0 : 0.0}));
    }
    CHECK(rig.totals("m").doubt_amount(0) == within(3, 0.1));
}

TEST_CASE("empty cells in the trigger's own stream give the same doubt, however the rows are batched") {
    std::vector<double> doubts;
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
        doubts.push_back(rig.totals("m").doubt_amount(0));
    }
    // The rows 50 to 74 have used b = 49. The sum of 0.1 s · x · (x - 49) over them is 2145 kg.
    CHECK(doubts[0] > 2145);
    CHECK(doubts == std::vector(3, doubts[0]));
}

TEST_CASE("after only one of two clocks has stepped back, rows stay uncertain for as long as the clocks disagree") {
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
    CHECK(last_status(steps_back, none) == "uncertain clock:b");
    CHECK(last_status(none, steps_back) == "uncertain clock:b");
    CHECK(last_status(steps_back, steps_back) == "good");
    CHECK(last_status(returns, none) == "good");
}

}  // namespace
}  // namespace cellflow::testing
