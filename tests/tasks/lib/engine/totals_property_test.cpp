#include <numbers>
#include <random>

#include "tests/tasks/lib/engine/rig.hpp"

/// The promise both ways, on seeded runs: the doubt covers the error, and a healthy run is good.
namespace cellflow::testing {
namespace {

enum Disturbance : unsigned {
    // These three leave a run healthy.
    jitter = 1U << 0,
    reloads = 1U << 1,
    stalls = 1U << 2,

    gaps = 1U << 3,
    clock_steps = 1U << 4,
    wild_times = 1U << 5,
    bad_values = 1U << 6,
    task_crashes = 1U << 7,
    source_restarts = 1U << 8,
    dropouts = 1U << 9,
    slow_input = 1U << 10,
};
constexpr unsigned kinds_of_fault = 8;

/// One test of the flow x·b, where x = 2 + sin(ωt) kg/s has a period of 400 rows. The held input b = 1 + a·sin(ωt/3)
/// comes from a second stream, which has its own rate. A second meter, `next`, takes the flow from the first.
class DisturbedRun {
public:
    static constexpr int samples = 600;

    DisturbedRun(unsigned seed, unsigned disturbances, unsigned batch_seed = 0)
        : random_(seed),
          batches_(seed + batch_seed),
          disturbances_(disturbances),
          interval_(std::pow(10, uniform(-2, 0))),
          omega_(2 * std::numbers::pi / (400 * interval_)),
          // A healthy rig holds only an input that is nearly steady, such as a barometer.
          swing_((disturbances & (dropouts | slow_input)) != 0 ? 0.5 : 0.005),
          held_interval_(
              std::min(interval_ * ((disturbances & slow_input) != 0 ? uniform(3, 20) : uniform(0.5, 3)), 3.0)) {
        start({});
        for (int i = 0; i <= samples; ++i) {
            if (i > 0 && i < samples && happens(gaps)) i = std::min(samples, i + 1 + static_cast<int>(random_() % 40));
            if (i > 0 && i < samples && happens(source_restarts)) restart_source(i);
            add_sample(i, i > 2 && i < samples - 2);
            if (batches_() % 4 == 0) send();
            if (happens(reloads)) reload(i);
            if (i < samples && happens(task_crashes)) crash();
            if (marks_.size() < 2 && i >= (marks_.empty() ? samples / 4 : samples * 3 / 4)) mark(marks_.empty());
        }
        send();
        engine_->flush();
        engine_->finish_intervals();
        for (FinishedInterval& each : engine_->take_finished_intervals()) {
            if (each.result.meter == "next" && !each.result.values.empty())
                intervals_[each.mark.id] = each.result.values[0];
        }
    }

    /// Calls `check` with the name, the error and the doubt of each total and interval, as shares of its truth.
    void for_each_result(
        const std::function<void(const std::string& name, double error, double doubt, Flags flags)>& check) const {
        const double whole = truth(*first_, last_);
        for (const std::string meter : {"m", "next"}) {
            const Totals& totals = totals_of(meter);
            check(meter, std::abs(totals.value(0) / whole - 1), totals.doubt_amount(0) / whole, totals.flags(0));
        }
        if (const auto point = intervals_.find("point");
            point != intervals_.end() && has_sound_marks_ && !is_bad(point->second.flags)) {
            const double part = truth(marks_[0], marks_[1]);
            check("point", std::abs(point->second.total / part - 1), amount_of(point->second.doubt) / part,
                  point->second.flags);
        }
    }

    /// The total and its doubt, and the same of an interval that spans the whole run.
    std::array<double, 2> total() const { return {totals_of("next").value(0), totals_of("next").doubt_amount(0)}; }
    std::array<double, 2> whole_interval() const {
        return {intervals_.at("all").total, amount_of(intervals_.at("all").doubt)};
    }

private:
    static std::shared_ptr<const Cell> cell(int version) {
        static const std::array cells{std::make_shared<const Cell>(cell_of(cell_text(0))),
                                      std::make_shared<const Cell>(cell_of(cell_text(1)))};
        return cells[version % 2];
    }

    const Totals& totals_of(const std::string& meter) const { return engine_->meter(meter).live->totals(); }

    static std::string cell_text(int version) {
        return flow_meter("m", "one", fmt::format("x * b + 0 * {}", version), "inputs.b = 'bench.b'") +
               "[meter.next]\ntype = 'formula'\ninputs.y = { from = 'm.mass_flow', as = 'kg/s' }\n"
               "formulas.mass_flow = { expression = 'y', unit = 'kg/s' }\noutputs = ['total_mass']";
    }

    double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }
    bool happens(Disturbance kind) { return (disturbances_ & kind) != 0 && random_() % 300 == 0; }

    /// The exact integral of x·b.
    double truth(double from, double to) const {
        const auto integral = [&](double t) {
            const double w = omega_;
            return 2 * t - std::cos(w * t) / w +
                   swing_ * (-6 * std::cos(w * t / 3) / w + 0.75 * std::sin(2 * w * t / 3) / w -
                             0.375 * std::sin(4 * w * t / 3) / w);
        };
        return integral(to) - integral(from);
    }

    /// A step of a clock that is within the scope of the promise, in either direction.
    double jump() { return (random_() % 2 == 0 ? 1 : -1) * (8 * interval_ + 1.2) * std::pow(10, uniform(0, 3)); }

    void add_sample(int index, bool may_be_wrong) {
        if ((disturbances_ & stalls) != 0 && index % 250 == 200)
            stalled_until_ = last_ + std::min(uniform(0.1, 0.5), 6 * interval_);
        const double due = interval_ * (index + ((disturbances_ & jitter) != 0 ? uniform(-0.2, 0.2) : 0));
        last_ = std::max(due, first_ ? std::max(stalled_until_, last_ + 1e-4) : due);
        if (!first_) first_ = next_held_ = last_;
        if (may_be_wrong && happens(clock_steps)) clock_error_ += jump();
        if (may_be_wrong && happens(dropouts)) next_held_ += uniform(5, 60) * interval_;
        for (; next_held_ <= last_; next_held_ += held_interval_) {
            send();
            engine_->take("bench", frame_of({next_held_ + clock_error_},
                                            {{"b", "", {1 + swing_ * std::sin(omega_ * next_held_ / 3)}}}));
        }
        is_wild_ = may_be_wrong && happens(wild_times);
        seconds_.push_back(last_ + clock_error_ + (is_wild_ ? jump() : 0));
        const double bad_value = random_() % 2 == 0 ? 9.9e37 : no_value;
        flows_.push_back(happens(bad_values) ? bad_value : 2 + std::sin(omega_ * last_));
    }

    void send() {
        if (seconds_.empty()) return;
        Frame frame = flow_rows(std::exchange(seconds_, {}), std::exchange(flows_, {}));
        frame.sequence = ++sequence_;
        engine_->take("daq", frame);
        if (batches_() % 3 != 0 && !saved_.empty()) return;
        for (const std::string meter : {"m", "next"})
            saved_[meter] = engine_->meter(meter).live->integrator().saved_totals();
    }

    void mark(bool starts) {
        send();
        has_sound_marks_ &= !is_wild_;
        marks_.push_back(last_);
        engine_->take(std::string(event_stream),
                      {.event = {.kind = starts ? Event::Kind::interval_start : Event::Kind::interval_stop,
                                 .mark = Mark{.id = "point"}}});
    }

    /// A reload that changes the equations would rightly lower the point, so that point is then not judged.
    void reload(int version) {
        send();
        has_sound_marks_ &= marks_.size() != 1;
        engine_->reload(cell(version));
    }

    void restart_source(int& index) {
        send();
        sequence_ = 0;
        index = std::min(samples, index + static_cast<int>(random_() % 10));
    }

    /// The task goes on from its last save.
    void crash() {
        if (!saved_.empty()) start(saved_);
    }

    void start(std::map<std::string, MeterTotals> saved) {
        engine_.emplace(cell(0), Engine::Options{.await_start = true}, [](const std::string&, const Frame&) {});
        for (const std::string meter : {"m", "next"}) {
            Frame started = event_of(Event::Kind::started, meter);
            started.event.totals = saved[meter];
            engine_->take(std::string(event_stream), started);
        }
        engine_->add_window({.id = "all"}, {});
    }

    std::mt19937 random_;
    std::mt19937 batches_;
    unsigned disturbances_;
    double interval_;
    double omega_;
    double swing_;
    double held_interval_;
    std::optional<Engine> engine_;
    std::map<std::string, MeterTotals> saved_;
    std::map<std::string, IntervalValue> intervals_;
    std::uint64_t sequence_ = 0;
    std::vector<double> seconds_;
    std::vector<double> flows_;
    std::vector<double> marks_;
    double clock_error_ = 0;
    double stalled_until_ = -HUGE_VAL;
    double next_held_ = 0;
    std::optional<double> first_;
    double last_ = 0;
    bool is_wild_ = false;
    bool has_sound_marks_ = true;
};

/// Half of the runs have one kind of fault, so that one fault's doubt cannot hide another fault's error.
unsigned faults_of(unsigned seed) {
    return (seed % 2 == 0 ? gaps << (seed / 2 % kinds_of_fault) : (seed / 2 * 37 % 256) * gaps) | (seed / 16 % 8);
}

TEST_CASE("a healthy run is good and right, with any rates, jitter, stalls, batching and reloads") {
    for (unsigned seed = 1; seed <= 100; ++seed) {
        CAPTURE(seed);
        DisturbedRun(seed, seed % 8).for_each_result([](const std::string& name, double error, double, Flags flags) {
            CAPTURE(name);
            CHECK(flags == 0);
            CHECK(error < 5e-4);
        });
    }
}

TEST_CASE("the doubt of a disturbed run covers its error, and nothing is good and wrong") {
    int good_results = 0;
    for (unsigned seed = 1; seed <= 800; ++seed) {
        CAPTURE(seed);
        DisturbedRun(seed, faults_of(seed))
            .for_each_result([&](const std::string& name, double error, double doubt, Flags flags) {
                CAPTURE(name);
                good_results += flags == 0 ? 1 : 0;
                // The samples themselves leave an error of up to 0.05 %, as in a healthy run. A doubt is an estimate,
                // and no bound: the flow within a gap may be larger than the flow around it.
                CHECK(error <= 1.25 * doubt + 5e-4);
                if (flags == 0) CHECK(error <= noticeable_error + 5e-4);
            });
    }
    CHECK(good_results > 250);
}

TEST_CASE("a total and its doubt are those of an interval over the same rows, however the rows are batched") {
    for (unsigned seed = 1; seed <= 100; ++seed) {
        CAPTURE(seed);
        const unsigned faults = faults_of(seed) & ~(task_crashes | reloads | source_restarts);
        const DisturbedRun run(seed, faults);
        CHECK(run.total() == DisturbedRun(seed, faults, 1).total());
        CHECK(run.total()[0] == run.whole_interval()[0]);
        CHECK(run.total()[1] == within(run.whole_interval()[1], 1e-12));
    }
}

}  // namespace
}  // namespace cellflow::testing
