#include <fmt/format.h>

#include <utility>

#include "plugins/meters/rate/increase_judge.hpp"
#include "plugins/meters/rate/moving_slope.hpp"
#include "plugins/registry/free_output.hpp"
#include "plugins/registry/meter.hpp"
#include "plugins/registry/timeline.hpp"

namespace cellflow::rate {
namespace {

struct RateForm {
    Quantity signal;
    Quantity rate;
    std::string_view output;
};

constexpr RateForm rate_forms[] = {{Quantity::dimensionless, Quantity::frequency, "frequency"},
                                   {Quantity::mass, Quantity::mass_flow, "mass_flow"},
                                   {Quantity::volume, Quantity::volume_flow, "volume_flow"},
                                   {Quantity::standard_volume, Quantity::standard_volume_flow, "standard_volume_flow"},
                                   {Quantity::energy, Quantity::power, "power"}};

struct RateSettings {
    Slot signal;
    Slot rate;
    IncreaseJudge::Settings increase;
    std::int64_t window_ns = 0;
};

class RateMemory final : public Memory {
public:
    explicit RateMemory(const RateSettings& settings)
        : settings_(settings), judge_(settings.increase), slope_(settings.window_ns) {}

    void apply(Block& rows, std::span<const std::int64_t> time_ns) override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const RowTime time = rows.time_of(i);
            if (time.is(RowTime::Kind::after_step_back)) last_.reset();
            Flags& flags = rows.flags()[i];
            if (!is_bad(flags) && (time.is(RowTime::Kind::outlier) ||
                                   (time.is(RowTime::Kind::shared) && last_ && last_->time_ns == time_ns[i])))
                flags |= flag::invalid | flag::clock;
            const std::int64_t row_before_ns =
                time.is(RowTime::Kind::outlier) ? last_row_ns_ : std::exchange(last_row_ns_, time_ns[i]);
            if (is_bad(flags)) continue;
            // After an outage or a run of bad rows, the rate is the mean over a long time, which may hide a refill.
            const bool spans_outage = last_ && ((time.is(RowTime::Kind::after_gap) && time.doubtful_ns > 0) ||
                                                row_before_ns - last_->time_ns > Timeline::least_clock_step_ns);
            // An uncertain reading also goes into the next rate, and into every rate of the window.
            const bool was_uncertain =
                last_uncertain_ns_ && last_ &&
                *last_uncertain_ns_ >= std::min(last_->time_ns, time_ns[i] - settings_.window_ns);
            if (quality_of(flags) == Quality::uncertain) last_uncertain_ns_ = time_ns[i];
            flags |= flag_if(was_uncertain, flag::input) |
                     take({time_ns[i], rows[settings_.signal][i], sensor_in(rows, i)}, rows[settings_.rate][i]);
            flags |= flag_if(spans_outage && !is_bad(flags), flag::gap);
        }
    }

private:
    struct Sample {
        std::int64_t time_ns = 0;
        double value = 0;
        int sensor = 0;
    };

    /// 0 for the first sensor, 1 for its fallback, and so on.
    static int sensor_in(Block& rows, std::size_t row) {
        int sensor = 0;
        for (std::size_t r = 0; r < rows.readings(); ++r)
            sensor += has(rows.reading_flags(r)[row], flag::fallback) ? 1 : 0;
        return sensor;
    }

    Flags take(const Sample& sample, double& rate) {
        const std::optional<Sample> before = std::exchange(last_, sample);
        if (before && before->sensor != sample.sensor) {
            // Two sensors have different zeros, so the step from one sensor to the other is not flow.
            slope_.restart(sample.time_ns);
            return flag::invalid | flag::fallback;
        }
        const std::int64_t step_ns = before ? sample.time_ns - before->time_ns : 0;
        const double seconds = static_cast<double>(step_ns) / 1e9;
        const auto amount = before ? judge_.take(before->value, sample.value, seconds) : std::nullopt;
        if (!amount) {
            slope_.restart(sample.time_ns);
            return before ? flag::invalid | flag::reverse : flag::missing;
        }
        rate = settings_.window_ns > 0 ? slope_.add(sample.time_ns, *amount) : *amount / seconds;
        return flag_if(judge_.is_jump(), flag::limit);
    }

    RateSettings settings_;
    IncreaseJudge judge_;
    MovingSlope slope_;
    std::optional<Sample> last_;    ///< the last sound reading
    std::int64_t last_row_ns_ = 0;  ///< whether that row was sound or not
    std::optional<std::int64_t> last_uncertain_ns_;
};

/// A signal with no unit in the cell file is a count, unless the outputs or `falling` speak of a tank.
Quantity likely_signal(Keys& keys) {
    const Node* outputs = keys.table().node()->find("outputs");
    const auto asks_for = [&](std::string_view word) {
        return outputs != nullptr && std::ranges::any_of(outputs->children, [&](const Node& output) {
                   return (output.name.empty() ? output.text : output.name).find(word) != std::string::npos;
               });
    };
    if (asks_for("frequency")) return Quantity::dimensionless;
    if (asks_for("mass")) return Quantity::mass;
    if (asks_for("volume")) return Quantity::volume;
    return keys["falling"].boolean() && !keys.has("wrap") ? Quantity::mass : Quantity::dimensionless;
}

class Rate final : public Meter {
public:
    explicit Rate(Setup& setup) {
        Keys& keys = setup.keys();
        setup.assume_free_quantity(likely_signal(keys));
        setup.gives_step_means();
        const FreeInput signal = only_signal(setup, {});
        const Quantity quantity = signal.unit.quantity;
        const auto* const form = std::ranges::find(rate_forms, quantity, &RateForm::signal);
        if (form == std::end(rate_forms)) {
            keys.table().reject("its signal must be a count, a mass, a volume or an energy");
            return;
        }
        settings_.signal = signal.slot;
        settings_.rate = setup.output(free_output(std::string(form->output), {.quantity = form->rate}, keys.table()));
        IncreaseJudge::Settings& increase = settings_.increase;
        increase.is_falling = keys["falling"].boolean();
        if (keys.has("wrap"))
            increase.wrap = keys["wrap"].is_number() ? signal.unit.to_si(keys["wrap"].positive(Quantity::dimensionless))
                                                     : keys["wrap"].positive(quantity);
        if (quantity == Quantity::dimensionless) increase.noise_band = 0;
        if (!increase.wrap && keys.has("noise_band")) increase.noise_band = keys["noise_band"].positive(quantity);
        if (keys.has("window")) settings_.window_ns = keys["window"].nanoseconds();
        if (keys.has("window") && settings_.window_ns <= 0) keys["window"].reject("must be above zero");
        setup.describe(
            "method", settings_.window_ns > 0
                          ? fmt::format("least-squares slope over {} s", static_cast<double>(settings_.window_ns) / 1e9)
                          : "the change since the last sample, over the time between them");
    }

    /// A steady signal has no rate.
    void compute(Block& rows) const override { std::ranges::fill(rows[settings_.rate], 0); }

    std::unique_ptr<Memory> memory() const override { return std::make_unique<RateMemory>(settings_); }

private:
    RateSettings settings_;
};

}  // namespace

MeterType type() {
    return {.name = "rate",
            .summary = "The rate of a counter, or of a weighed tank",
            .keys = {{"wrap", "number, or value", "", "the reading at which a counter begins again from zero"},
                     {"window", Quantity::time, "", "of a least-squares slope; else the rate is that of the last step"},
                     {"falling", "true or false", "false", "the signal falls with the flow, as a tank's weight does"},
                     {"noise_band", "value", "",
                      "a move the wrong way beyond this is a refill; else it follows from the noise"}},
            .inputs = {{"signal", Quantity::dimensionless, "a count, a mass, a volume or an energy"}},
            .reversible = true,
            .has_free_inputs = true,
            .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Rate>(setup); }};
}

}  // namespace cellflow::rate
