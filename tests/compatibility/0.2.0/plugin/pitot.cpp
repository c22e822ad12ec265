// An outside plugin: a pitot-static tube in a duct, for flow that is slow enough to be incompressible.
#include <cellflow/plugin.hpp>

#include <cmath>

namespace {

using namespace cellflow;

class Pitot final : public Meter {
public:
    explicit Pitot(Setup& setup)
        : area_(setup.keys().positive("duct_area") * setup.keys().positive("profile_factor")),
          dp_(setup.signal("dp")),
          density_(setup.input("density")),
          velocity_(setup.output("velocity")),
          volume_flow_(setup.output("volume_flow")) {
        setup.describe("method", "Bernoulli: v = sqrt(2·dp/ρ)");
        setup.limit(velocity_, {"velocity", {0, 70}, flag::limit, Quantity::velocity});
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            rows[velocity_][i] = std::sqrt(2 * rows[dp_][i] / rows[density_][i]);
            rows[volume_flow_][i] = area_ * rows[velocity_][i];
        }
    }

private:
    double area_;
    Slot dp_;
    Slot density_;
    Slot velocity_;
    Slot volume_flow_;
};

}  // namespace

CELLFLOW_PLUGIN(registry) {
    registry.add({
        .name = "pitot",
        .summary = "Pitot-static tube in a duct",
        .keys = {{"duct_area", Quantity::area, "", "the duct's cross-section"},
                 {"profile_factor", Quantity::dimensionless, "1", "the mean velocity over that at the probe"}},
        .inputs = {{"dp", Quantity::pressure_difference, "total less static pressure"}},
        .outputs = {{"velocity", Quantity::velocity, "at the probe", Variable::main | Variable::directional}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Pitot>(setup); },
    });
}
