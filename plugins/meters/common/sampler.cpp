#include "plugins/meters/common/sampler.hpp"

#include <algorithm>

#include "conversions/noticeable_error.hpp"
#include "plugins/meters/common/expansion.hpp"
#include "plugins/meters/common/geometry.hpp"

namespace cellflow {
namespace {

constexpr double regulation_gas_constant = 8.314472;
constexpr double regulation_gamma = 1.399;

constexpr double regulation_molar_mass(double water) { return 28.96559e-3 * (1 - water) + 18.01528e-3 * water; }

/// Sutherland's law with the regulation's constants for air.
double regulation_viscosity(double temperature) {
    return 1.716e-5 * (temperature / 273) * std::sqrt(temperature / 273) * (273 + 111) / (temperature + 111);
}

}  // namespace

Key SamplerGas::key() {
    return {"properties", one_of({"regulation", "fluid"}), "",
            "whose constants; the regulation's for air, else the fluid model's"};
}

SamplerGas::SamplerGas(Setup& setup, Needs needs) : pressure(setup.input("pressure")) {
    Keys& keys = setup.keys();
    const bool air = setup.fluid() && setup.fluid()->is_air;
    const bool regulation = keys.has("properties") ? keys["properties"].choice({"regulation", "fluid"}) == 0 : air;
    if (regulation && !air) keys["properties"].reject("the regulation's constants are for fluid = \"air\"");
    if (setup.fluid() && setup.phase() != Phase::gas) keys["fluid"].reject("this meter is for a gas");
    const auto own = [&](const char* name) { return regulation && air && !setup.is_bound(name); };
    if (regulation && air) {
        regulation_ = {setup.input("temperature"), setup.input("water_fraction"), setup.output("molar_mass"),
                       own("density"), own("viscosity")};
        setup.describe("properties",
                       "those of 40 CFR 1065.640: R = 8.314472, Z = 1, γ = 1.399, Sutherland's viscosity");
    }
    if (own("density") || (own("isentropic_exponent") && needs.isentropic_exponent)) {
        // Real air departs from the regulation's ideal gas by 0.043 % of the flow for each bar at 300 K, and by more in
        // the cold. Above 500 K, its γ is so far below 1.399 that a venturi's flow is wrong by 0.3 %.
        real_gas_error_ = setup.scratch();
        setup.limit(*real_gas_error_,
                    {"the error of the regulation's ideal gas", {0, noticeable_error}, flag::fluid_range});
        if (needs.isentropic_exponent)
            setup.limit(regulation_->temperature,
                        {"for γ = 1.399, the temperature", {0, 500}, flag::fluid_range, Quantity::temperature});
    }
    density = own("density") ? setup.output("density") : setup.input("density");
    viscosity = own("viscosity")  ? setup.output("viscosity")
                : needs.viscosity ? setup.input("viscosity")
                                  : setup.optional_input("viscosity");
    if (own("density")) setup.constant_output("compressibility", 1);
    if (own("isentropic_exponent")) setup.constant_output("isentropic_exponent", regulation_gamma);
    if (needs.isentropic_exponent) isentropic_exponent = setup.input("isentropic_exponent");
}

void SamplerGas::prepare(Block& rows) const {
    for (std::size_t i = 0; regulation_ && i < rows.size(); ++i) {
        const double temperature = rows[regulation_->temperature][i];
        const double molar_mass = rows[regulation_->molar_mass][i] =
            regulation_molar_mass(rows[regulation_->water_fraction][i]);
        if (real_gas_error_)
            rows[*real_gas_error_][i] = 4.3e-9 * rows[pressure][i] * std::max(math::cube(300 / temperature), 1.0);
        if (regulation_->gives_density)
            rows[density][i] = rows[pressure][i] * molar_mass / (regulation_gas_constant * temperature);
        if (regulation_->gives_viscosity) rows[*viscosity][i] = regulation_viscosity(temperature);
    }
}

std::vector<Key> Throat::keys() {
    return {{"throat_area", Quantity::area, "", "the throat's cross-section"},
            {"throat_diameter", Quantity::length, "", "in place of `throat_area`"},
            {"beta", Quantity::dimensionless, "", "the throat's diameter over the inlet's"},
            material_key("throat_material", "throat"),
            SamplerGas::key()};
}

Throat Throat::read(Keys& keys) {
    const std::string size = keys.either({"throat_area", "throat_diameter"});
    const double area = size.empty()            ? no_value
                        : size == "throat_area" ? keys.positive(size)
                                                : circle_area(keys.positive(size));
    const double beta = keys.value("beta");
    if (beta < 0 || beta >= 1) keys["beta"].reject("must be at least 0, and below 1");
    return {area, std::sqrt(area / circle_area(1)), math::square(beta * beta)};
}

double Throat::critical_ratio(double gamma) const {
    // Newton's method from the root for β = 0, on a curve that is convex in ln r: it closes in from one side.
    double log_ratio = gamma / (gamma - 1) * math::log(2 / (gamma + 1));
    double change = 1;
    for (int step = 0; step < 40 && change > 1e-14; ++step) {
        const double expansion = math::exp((1 - gamma) / gamma * log_ratio);
        const double approach = (gamma - 1) / 2 * beta4 * math::exp(2 / gamma * log_ratio);
        change = (expansion + approach - (gamma + 1) / 2) * gamma / ((gamma - 1) * expansion - 2 * approach);
        log_ratio += change;
    }
    return math::exp(log_ratio);
}

double Throat::flow_coefficient(double drop_ratio, double gamma) const {
    return isentropic_expansibility({drop_ratio, gamma, beta4}) * std::sqrt(2 * drop_ratio / (1 - beta4));
}

}  // namespace cellflow
