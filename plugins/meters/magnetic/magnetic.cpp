#include "plugins/meters/common/geometry.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow::magnetic {
namespace {

/// Faraday's law, e = B·L·U, with the electrodes a diameter apart unless they are said to be otherwise.
class Magnetic final : public Meter {
public:
    explicit Magnetic(Setup& setup)
        : voltage_(setup.signal("voltage")),
          velocity_(setup.output("velocity")),
          volume_flow_(setup.output("volume_flow")) {
        Keys& keys = setup.keys();
        const double diameter = keys.positive("pipe_diameter");
        area_ = circle_area(diameter);
        volts_per_velocity_ =
            keys.positive("flux_density") * keys.optional_positive("electrode_spacing").value_or(diameter);
        setup.limit(velocity_, {"velocity", {-20, 20}, flag::limit, Quantity::velocity});
        if (setup.fluid() && setup.phase() == Phase::gas)
            setup.doubt("fluid", flag::phase, "a gas does not conduct electricity");
        // The fluid `water` may be liquid or steam, so each row tells which it is.
        const bool may_boil = setup.fluid() && setup.phase() == Phase::either;
        if (const auto is_gas = may_boil ? setup.optional_input("is_gas") : std::nullopt)
            setup.limit(*is_gas, {"the share of steam", {0, 0}, flag::phase});
        setup.describe("method", "Faraday's law: V = e/(B·L)·(π/4)D²");
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            rows[velocity_][i] = rows[voltage_][i] / volts_per_velocity_;
            rows[volume_flow_][i] = area_ * rows[velocity_][i];
        }
    }

private:
    double area_ = 0;
    double volts_per_velocity_ = 0;
    Slot voltage_;
    Slot velocity_;
    Slot volume_flow_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    return {
        .name = "magnetic",
        .summary = "Electromagnetic meter",
        .keys = {{"pipe_diameter", length, "", "inside"},
                 {"flux_density", flux_density, "", "B, across the flow"},
                 {"electrode_spacing", length, "", "L; else the pipe's diameter"}},
        .inputs = {{"voltage", voltage, "between the electrodes"}},
        .outputs = {{"velocity", velocity, "the mean in the pipe", Variable::directional}},
        .reversible = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Magnetic>(setup); },
    };
}

}  // namespace cellflow::magnetic
