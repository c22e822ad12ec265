// Every model against every row that another program computed. Run with --success to see the worst errors.

#include <cmath>

#include "tests/conversions/fluids/probe.hpp"
#include "tests/support/reference_table.hpp"

namespace cellflow::testing {
namespace {

std::vector<ReferenceRow> reference_rows(const std::string& table, std::size_t count) {
    return reference_table("conversions/fluids/reference/" + table + ".csv", count);
}

State state_of(const ReferenceRow& row) { return {row["p_Pa"], row["T_K"]}; }

/// From the columns that are named after components.
Composition composition_of(const ReferenceRow& row) {
    Composition fractions;
    for (const std::string& name : component_names()) {
        if (row.cells.contains(name)) fractions.emplace_back(name, row[name]);
    }
    return fractions;
}

/// Holds one property of one model to a relative tolerance, and in the end shows the worst error.
class Agreement {
public:
    Agreement(std::string what, double tolerance) : what_(std::move(what)), tolerance_(tolerance) {}
    ~Agreement() { CHECK_MESSAGE(worst_ <= tolerance_, "worst error of ", what_); }

    void operator()(double computed, double reference) {
        const double error = std::abs(computed / reference - 1);
        worst_ = std::max(worst_, error);
        CHECK_MESSAGE(error <= tolerance_, what_, " is ", computed, " for ", reference);
    }

private:
    std::string what_;
    double tolerance_;
    double worst_ = 0;
};

TEST_CASE("dry air matches CoolProp") {
    Agreement density("density", 2e-5), z("Z", 2e-5), viscosity("viscosity", 5e-5), kappa("kappa", 1e-4);
    for (const ReferenceRow& row : reference_rows("dry_air", 55)) {
        const Properties air = properties_of("air", state_of(row));
        density(air.density, row["rho_kg_m3"]);
        z(air.compressibility, row["Z"]);
        viscosity(air.viscosity, row["mu_Pa_s"]);
        kappa(air.isentropic_exponent, row["kappa"]);
        CHECK(air.flags == 0);
    }
}

TEST_CASE("humid air matches iapws, from each measure of humidity") {
    const std::pair<HumidityMeasure, std::string> measures[] = {{HumidityMeasure::water_fraction, "x_water"},
                                                                {HumidityMeasure::dew_point, "T_dew_K"},
                                                                {HumidityMeasure::relative_humidity, "RH"}};
    for (const auto& [measure, column] : measures) {
        Agreement density("density from " + column, 1e-4), kappa("kappa from " + column, 1e-3);
        for (const ReferenceRow& row : reference_rows("humid_air", 65)) {
            if (row.cells.at(column).empty()) continue;  // dry air has no dew point
            const Humidity humidity = humidity_of(measure, row[column], state_of(row));
            const Properties air = properties_of("air", {row["p_Pa"], row["T_K"], humidity.fraction});
            density(air.density, row["rho_kg_m3"]);
            kappa(air.isentropic_exponent, row["kappa"]);
            CHECK((humidity.flags | air.flags) == 0);
        }
    }
}

TEST_CASE("the pure gases match CoolProp") {
    const std::map<std::string, std::string> names = {{"N2", "nitrogen"},        {"O2", "oxygen"},   {"Ar", "argon"},
                                                      {"CO2", "carbon_dioxide"}, {"CH4", "methane"}, {"H2", "hydrogen"},
                                                      {"He", "helium"}};
    Agreement density("density", 2e-5), z("Z", 2e-5), viscosity("viscosity", 5e-4), kappa("kappa", 5e-4);
    for (const ReferenceRow& row : reference_rows("pure_gases", 70)) {
        const Properties gas = properties_of(names.at(row.cells.at("gas")), state_of(row));
        density(gas.density, row["rho_kg_m3"]);
        z(gas.compressibility, row["Z"]);
        viscosity(gas.viscosity, row["mu_Pa_s"]);
        kappa(gas.isentropic_exponent, row["kappa"]);
        CHECK(gas.flags == 0);
    }
}

TEST_CASE("a composition of one gas has that gas's viscosity") {
    Agreement viscosity("viscosity", 5e-4);
    for (const ReferenceRow& row : reference_rows("pure_gases", 70)) {
        viscosity(properties_of(gas_mixture({{row.cells.at("gas"), 1}}), state_of(row)).viscosity, row["mu_Pa_s"]);
    }
}

TEST_CASE("natural gas matches NIST's AGA8") {
    std::map<std::string, FluidPointer> gases;
    for (const ReferenceRow& row : reference_rows("natural_gas_compositions", 5)) {
        gases[row.cells.at("gas")] = gas_mixture(composition_of(row));
    }
    Agreement density("density", 1e-6), z("Z", 1e-6), kappa("kappa", 1e-6), molar_mass("molar mass", 1e-6);
    for (const ReferenceRow& row : reference_rows("natural_gas", 62)) {
        const Properties gas = properties_of(gases.at(row.cells.at("gas")), state_of(row));
        density(gas.density, row["rho_detail_kg_m3"]);
        z(gas.compressibility, row["Z_detail"]);
        kappa(gas.isentropic_exponent, row["kappa_detail"]);
        molar_mass(gas.molar_mass, row["M_detail_kg_mol"]);
        CHECK(gas.flags == 0);
    }
}

TEST_CASE("exhaust matches CoolProp") {
    Agreement density("density", 2e-4), z("Z", 2e-4), kappa("kappa", 5e-4);
    for (const ReferenceRow& row : reference_rows("exhaust", 30)) {
        const Properties gas = properties_of(gas_mixture(composition_of(row)), state_of(row));
        density(gas.density, row["rho_kg_m3"]);
        z(gas.compressibility, row["Z"]);
        kappa(gas.isentropic_exponent, row["kappa"]);
        CHECK(gas.flags == 0);
    }
}

TEST_CASE("water and steam match CoolProp's IF97") {
    Agreement density("density", 1e-6), viscosity("viscosity", 1e-6), kappa("kappa", 1e-6), boiling("psat", 1e-6);
    for (const ReferenceRow& row : reference_rows("water_steam", 55)) {
        const bool is_steam = row.cells.at("phase") == "steam";
        for (const char* name : {"water", is_steam ? "steam" : "liquid_water"}) {
            const Properties water = properties_of(name, state_of(row));
            density(water.density, row["rho_if97_kg_m3"]);
            viscosity(water.viscosity, row["mu_if97_Pa_s"]);
            kappa(water.isentropic_exponent, row["kappa_if97"]);
            boiling(water.vapour_pressure, row.cells.at("psat_if97_Pa").empty() ? 22.064e6 : row["psat_if97_Pa"]);
            CHECK(water.is_gas == (is_steam ? 1 : 0));
            CHECK(water.flags == 0);
        }
    }
}

}  // namespace
}  // namespace cellflow::testing
