#include <numbers>
#include <random>

#include "tests/engine/rig.hpp"

namespace cellflow::testing {
namespace {

enum Disturbance : unsigned {
    jitter = 1U << 0,
    reloads = 1U << 1,
    gaps = 1U << 2,
    clock_steps = 1U << 3,
    wild_times = 1U << 4,
    bad_values = 1U << 5,
    task_crashes = 1U << 6,
    source_restarts = 1U << 7,
};

/// One test with the flow q = 2 + sin(ωt) kg/s, whose period is 200 sampling intervals.
class DisturbedRun {
public:
    DisturbedRun(unsigned seed, unsigned disturbances)
        : random_(seed),
          disturbances_(disturbances),
          interval_(std::pow(10, uniform(-2, 1.5))),
          omega_(2 * std::numbers::pi / (200 * interval_)) {
        constexpr int samples = 300;
        start({});
        for (int i = 0; i <= samples; ++i) {
            if (i < samples && happens(gaps)) i = std::min(samples, i + 1 + static_cast<int>(random_() % 40));
            if (i < samples && happens(source_restarts)) restart_source(i, samples);
            add_sample(i, i > 0 && i < samples);
            if (random_() % 4 == 0) send();
            if (happens(reloads)) rig_->reload(flow_meter("m", "one", fmt::format("x + 0 * {}", i)));
            if (i < samples && happens(task_crashes)) crash();
        }
        send();
    }

    double total() const { return totals().value(0); }
    bool is_good() const { return totals().flags(0) == 0; }

    /// The exact integral from the first sample to the last.
    double truth() const {
        return 2 * (last_ - *first_) + (std::cos(omega_ * *first_) - std::cos(omega_ * last_)) / omega_;
    }

    /// A trapezoid over a step h is wrong by at most h³·max|q''|/12. A total that is good has bridged no step longer
    /// than 3.5 usual intervals, or than the usual interval plus 0.1 s. Jitter stretches an interval by up to 1.4.
    double bound() const {
        const double longest_step = std::max(3.5 * 1.4 * interval_, 1.4 * interval_ + 0.1);
        return (last_ - *first_) * longest_step * longest_step * omega_ * omega_ / 12;
    }

private:
    const Totals& totals() const { return rig_->engine.meter("m").live->totals(); }
    double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }
    bool happens(Disturbance kind) { return (disturbances_ & kind) != 0 && random_() % 150 == 0; }

    /// A change of time that is larger than jitter, in either direction.
    double jump() { return (random_() % 2 == 0 ? 1 : -1) * (8 * interval_ + 0.2) * std::pow(10, uniform(0, 3)); }

    void add_sample(int index, bool may_be_wrong) {
        last_ = interval_ * (index + ((disturbances_ & jitter) != 0 ? uniform(-0.2, 0.2) : 0));
        may_be_wrong = may_be_wrong && first_;
        if (!first_) first_ = last_;
        if (may_be_wrong && happens(clock_steps)) clock_error_ += jump();
        seconds_.push_back(last_ + clock_error_ + (may_be_wrong && happens(wild_times) ? jump() : 0));
        const double bad_value = random_() % 2 == 0 ? 9.9e37 : no_value;
        flows_.push_back(happens(bad_values) ? bad_value : 2 + std::sin(omega_ * last_));
    }

    void send() {
        Frame frame = flow_rows(std::exchange(seconds_, {}), std::exchange(flows_, {}));
        frame.sequence = ++sequence_;
        rig_->take("daq", frame);
        if (random_() % 3 == 0 || saved_.totals.empty() || std::isnan(saved_.last_time)) saved_ = totals().values();
    }

    void restart_source(int& index, int samples) {
        send();
        sequence_ = 0;
        index = std::min(samples, index + static_cast<int>(random_() % 10));
    }

    /// The task goes on from its last save.
    void crash() { start(saved_); }

    void start(const MeterTotals& saved) {
        rig_.emplace(flow_meter("m", "one"), Engine::Options{.await_start = true});
        Frame started = event_of(Event::Kind::started, "m");
        started.event.totals = saved;
        rig_->event(started);
    }

    std::mt19937 random_;
    unsigned disturbances_;
    double interval_;
    double omega_;
    std::optional<Rig> rig_;
    MeterTotals saved_;
    std::uint64_t sequence_ = 0;
    std::vector<double> seconds_;
    std::vector<double> flows_;
    double clock_error_ = 0;
    std::optional<double> first_;
    double last_ = 0;
};

TEST_CASE("a total of an undisturbed flow is good and right, with any jitter, batching and reloads") {
    for (unsigned seed = 1; seed <= 100; ++seed) {
        CAPTURE(seed);
        const DisturbedRun run(seed, seed % 4);
        CHECK(run.is_good());
        CHECK(std::abs(run.total() - run.truth()) <= run.bound());
    }
}

TEST_CASE("a total of a disturbed flow is right, or it is not good") {
    int good_runs = 0;
    for (unsigned seed = 1; seed <= 2000; ++seed) {
        CAPTURE(seed);
        // Half of the runs have one kind of fault, so that one fault's flag cannot hide another fault's error.
        const unsigned faults = seed % 2 == 0 ? gaps << (seed / 2 % 6) : seed / 2 % 256;
        const DisturbedRun run(seed, faults | (seed / 12 % 4));
        good_runs += run.is_good() ? 1 : 0;
        if (run.is_good()) CHECK(std::abs(run.total() - run.truth()) <= run.bound());
    }
    CHECK(good_runs > 200);
}

}  // namespace
}  // namespace cellflow::testing
