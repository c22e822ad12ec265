#include <cmath>
#include <numbers>

#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"
#include "tests/support/reference_table.hpp"

namespace cellflow::testing {
namespace {

constexpr double psi = 6894.757293168;

/// Inferred from Figure 6, as is `fitted`.
const std::string cmf100 =
    "type = 'coriolis_dp'\ntube_diameter = '0.647 in'\ntube_length = '38.1 in'\nbends = 3\nbend_angle = '90 deg'\n";
const std::string tight = cmf100 + "bend_radius = '2 in'\n";
const std::string fitted =
    "manifold = { form = 'exponential', coefficients = [0.58252, 2.7704, 8.029e-05, 0.89789, 2.5228e-05], "
    "reynolds_range = [38000, 115000] }\n";

OperatingPoint in_water(const std::string& keys, double pounds_a_minute, const char* viscosity = "0.9979 cP") {
    return point_of(
        keys,
        {{"mass_flow", with_unit(pounds_a_minute, "lb/min")}, {"density", "997.9 kg/m3"}, {"viscosity", viscosity}});
}

TEST_CASE("coriolis_dp: all 19 rows of the report's Figure 6") {
    for (const ReferenceRow& row : reference_table("plugins/meters/figure_6.csv", 19)) {
        const double flow = row["mass_flow [lb/min]"];
        const double drop = row["pressure_drop [psi]"];
        CAPTURE(flow);
        const auto point = in_water(tight + fitted, flow);
        CHECK(point["tube_velocity"] / 0.3048 == within(row["tube_velocity [ft/s]"], 1e-4));
        CHECK(point["reynolds"] == within(row["reynolds"], 1e-4));
        CHECK(point["friction_factor"] == within(row["friction_factor"], 5e-4));
        CHECK(point["bend_loss"] == within(row["bend_loss"], 5e-4));
        CHECK(status_of(point) == (drop > 1 ? "good" : "uncertain reynolds"));
        if (drop > 1) {
            CHECK(point["manifold_loss"] == within(row["manifold_loss"], 5e-4));
            CHECK(point["pressure_drop"] / psi == within(drop, 5e-3));
            continue;
        }
        // Below the fit, eq. 1 with the row's own K_M gives its drop to the two decimals that are printed.
        const std::string own =
            "manifold = { form = 'rational', coefficients = [" + row.cells.at("manifold_loss") + ", 0, 0, 0, 0] }";
        CHECK(std::abs(in_water(tight + own, flow)["pressure_drop"] / psi - drop) < 0.005);
    }
}

TEST_CASE("coriolis_dp: the rational form, and a laminar range with a fit of its own") {
    const std::string keys = tight + "manifold = { form = 'rational', coefficients = [0.5, 3, 1e-4, 1, 2e-5] }\n";
    const auto fast = in_water(keys, 140);
    const double re = fast["reynolds"];
    CHECK(fast["manifold_loss"] == within(0.5 + 3 / (1 + 3e-4 * re) + 1 / (1 + 2e-5 * re), 1e-14));

    CHECK(status_of(in_water(keys, 140, "99.79 cP")) == "uncertain reynolds");
    const auto slow = in_water(keys + "manifold_laminar = { form = 'exponential', coefficients = [4, 9, 1e-3, 0, 0] }",
                               140, "99.79 cP");
    CHECK(slow["friction_factor"] == within(64 / 410.862, 1e-4));
    CHECK(slow["manifold_loss"] == within(4 + 9 * std::exp(-0.410862), 1e-4));
    CHECK(status_of(slow) == "good");
}

TEST_CASE("coriolis_dp: a measured drop gives the flow, or the viscosity") {
    const Given drop = {{"pressure_drop", "4.94 psi"}, {"density", "997.9 kg/m3"}, {"viscosity", "0.9979 cP"}};
    CHECK(point_of(tight + fitted, drop, "mass_flow")["mass_flow"] == within(320 * 0.45359237 / 60, 2e-3));
    const Given both = {{"pressure_drop", "2.96 psi"}, {"density", "997.9 kg/m3"}, {"mass_flow", "240 lb/min"}};
    CHECK(point_of(tight + fitted, both, "viscosity")["viscosity"] == within(0.9979e-3, 0.01));
}

TEST_CASE("coriolis_dp: a bend too wide for the report's fit needs its own loss") {
    const std::string wide = cmf100 + fitted + "bend_radius = '4 in'\n";
    CHECK(refusal([&] { in_water(wide, 140); }) == Has{"give `bend_loss`"});
    CHECK(in_water(wide + "bend_loss = 0.09", 140)["bend_loss"] == 0.09);
}

}  // namespace
}  // namespace cellflow::testing
