#include <fmt/format.h>

#include <utility>

#include "plugins/meters/rate/rate_memory.hpp"
#include "plugins/registry/free_output.hpp"
#include "plugins/registry/meter.hpp"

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
        const FreeInput signal = only_signal(setup, {}, "refilling");
        const Quantity quantity = signal.unit.quantity;
        const auto* const form = std::ranges::find(rate_forms, quantity, &RateForm::signal);
        if (form == std::end(rate_forms)) {
            keys.table().reject("its signal must be a count, a mass, a volume or an energy");
            return;
        }
        settings_.signal = signal.slot;
        settings_.rate = setup.output(free_output(std::string(form->output), {.quantity = form->rate}, keys.table()));
        settings_.shown = setup.scratch();
        settings_.unsmoothed = setup.scratch();
        setup.smooths(settings_.shown, settings_.unsmoothed, keys.has("window"));
        settings_.jumps = setup.scratch();
        setup.limit(settings_.jumps, {"jump", {0, 0}});
        for (const FreeInput& input : setup.free_inputs({})) {
            if (input.name == "refilling") settings_.refilling = input.slot;
        }
        IncreaseJudge::Settings& increase = settings_.increase;
        increase.is_falling = keys["falling"].boolean();
        if (keys.has("wrap"))
            increase.wrap = keys["wrap"].is_number() ? signal.unit.to_si(keys["wrap"].positive(Quantity::dimensionless))
                                                     : keys["wrap"].positive(quantity);
        increase.knows_refills = settings_.refilling.has_value();
        if (keys.has("max_rate")) increase.max_rate = keys["max_rate"].positive(form->rate);
        increase.is_count = quantity == Quantity::dimensionless;
        if (increase.is_count) increase.noise_band = 0;
        if (!increase.wrap && keys.has("noise_band")) increase.noise_band = keys["noise_band"].positive(quantity);
        if (keys.has("window")) settings_.window_ns = keys["window"].nanoseconds();
        if (keys.has("window") && settings_.window_ns <= 0) keys["window"].reject("must be above zero");
        setup.describe(
            "method", settings_.window_ns > 0
                          ? fmt::format("least-squares slope over {} s", static_cast<double>(settings_.window_ns) / 1e9)
                          : "the change since the last sample, over the time between them");
    }

    /// A steady signal has no rate, and `shown` is zero unless the Memory or the engine has written to it.
    void compute(Block& rows) const override { std::ranges::copy(rows[settings_.shown], rows[settings_.rate].begin()); }

    std::unique_ptr<Memory> memory() const override { return std::make_unique<RateMemory>(settings_); }

private:
    RateSettings settings_;
};

}  // namespace

MeterType type() {
    return {
        .name = "rate",
        .summary = "The rate of a counter, or of a weighed tank",
        .keys = {{"wrap", "number, or value", "", "the reading at which a counter begins again from zero"},
                 {"window", Quantity::time, "",
                  "of a least-squares slope, which smooths the rows but no total or mean"},
                 {"max_rate", "value", "", "a faster step is no flow, and is bad; else jumps and tares are guessed"},
                 {"falling", "true or false", "false", "the signal falls with the flow, as a tank's weight does"},
                 {"noise_band", "value", "",
                  "a move the wrong way beyond this is a refill; else it follows from the noise"}},
        .inputs = {{"signal", Quantity::dimensionless, "a count, a mass, a volume or an energy"},
                   {"refilling", Quantity::dimensionless,
                    "while it is not 0, the rows are bad; else refills are guessed"}},
        .reversible = true,
        .has_free_inputs = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Rate>(setup); }};
}

}  // namespace cellflow::rate
