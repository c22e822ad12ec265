#include <cmath>

#include "plugins/meters/common/geometry.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow::rotameter {
namespace {

/// The float rests where drag equals its weight less its buoyancy:
///     V = (A_tube - A_float)·sqrt(2·g·V_f/(C_D·A_float)·(ρ_f/ρ - 1))
/// A scale is that equation for one density, so a reading needs only the last factor anew.
class Rotameter final : public Meter {
public:
    explicit Rotameter(Setup& setup)
        : float_density_(setup.keys().positive("float_density")),
          density_(setup.input("density")),
          volume_flow_(setup.output("volume_flow")) {
        const bool by_height =
            setup.is_bound("height") || (!setup.is_bound("reading") && setup.keys().has("float_diameter"));
        if (by_height && setup.is_bound("reading")) setup.keys().table().reject("bind either height or reading");
        signal_ = setup.signal(by_height ? "height" : "reading");
        if (by_height) {
            read_tube(setup.keys());
        } else {
            const double scale_density = setup.keys().positive("scale_density");
            if (scale_density >= float_density_)
                setup.keys()["scale_density"].reject("the float would not sink in this");
            factor_ = 1 / std::sqrt(float_density_ / scale_density - 1);
        }
        // The flow is proportional to the size of the tube and the float. Steel grows by 0.3 % in 173 K.
        if (const auto temperature = setup.optional_input("temperature"))
            setup.limit(*temperature, {"temperature", {120, 466}, flag::temperature, Quantity::temperature});
        setup.describe("method", by_height ? "the float's balance of drag, weight and buoyancy"
                                           : "a scale reading, corrected for density");
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double signal = rows[signal_][i];
            const double size =
                tube_ ? circle_area(tube_->foot_diameter + tube_->taper * signal) - tube_->float_area : signal;
            rows[volume_flow_][i] = factor_ * size * std::sqrt(float_density_ / rows[density_][i] - 1);
        }
    }

private:
    struct Tube {
        double foot_diameter = 0;
        double taper = 0;
        double float_area = 0;
    };

    void read_tube(Keys& keys) {
        const double float_diameter = keys.positive("float_diameter");
        tube_ = {keys.optional_positive("tube_diameter").value_or(float_diameter), keys.positive("taper"),
                 circle_area(float_diameter)};
        if (tube_->foot_diameter < float_diameter) keys["tube_diameter"].reject("cannot be less than float_diameter");
        factor_ = std::sqrt(2 * constants::gravity * keys.positive("float_volume") /
                            (keys.positive("drag_coefficient") * tube_->float_area));
    }

    double float_density_;
    double factor_ = 1;
    std::optional<Tube> tube_;
    Slot signal_;
    Slot density_;
    Slot volume_flow_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    return {
        .name = "rotameter",
        .summary = "Variable-area meter",
        .keys = {{"float_density", density, "", "of the float's material"},
                 {"scale_density", density, "", "with `reading`: of the fluid that the scale was marked for"},
                 {"float_diameter", length, "", "with `height`: at its widest"},
                 {"float_volume", volume, "", "with `height`"},
                 {"drag_coefficient", dimensionless, "", "with `height`: the float's, on the velocity in the annulus"},
                 {"tube_diameter", length, "", "with `height`: at height 0; else the float's"},
                 {"taper", dimensionless, "", "with `height`: the tube's gain in diameter for each unit of height"}},
        .inputs = {{"reading", volume_flow, "on the scale"}, {"height", length, "of the float, in place of `reading`"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Rotameter>(setup); },
    };
}

}  // namespace cellflow::rotameter
