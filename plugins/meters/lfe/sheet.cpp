#include "plugins/meters/lfe/sheet.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"

namespace cellflow::lfe {
namespace {

ConversionFactors meriam_units(std::string_view inch_of_water) {
    return {.flow = parse_unit("cfm", Quantity::volume_flow).scale,
            .dp = parse_unit(inch_of_water, Quantity::pressure_difference).scale,
            .density = parse_unit("lb/ft3", Quantity::density).scale,
            .viscosity = parse_unit("uP", Quantity::viscosity).scale};
}

/// Padded with NaN once a wrong count has been reported.
std::vector<double> read_coefficients(Keys& keys, std::size_t least, std::size_t most, std::string_view expected) {
    const Setting setting = keys["coefficients"];
    std::vector<double> coefficients = setting.numbers();
    if (coefficients.size() >= least && coefficients.size() <= most) return coefficients;
    if (setting.is_list()) setting.reject(fmt::format("this correlation takes {}", expected));
    return std::vector<double>(least, no_value);
}

void require_forward_flow(Keys& keys, double leading_coefficient) {
    if (leading_coefficient <= 0)
        keys["coefficients"].reject("the flow must rise with dp, so its leading term is positive");
}

Correlation read_classic(Setup& setup) {
    Keys& keys = setup.keys();
    const ConversionFactors units = read_coefficient_units(keys);
    const std::vector<double> sheet = read_coefficients(keys, 2, 2, "[B, C]");
    require_forward_flow(keys, sheet[0]);
    const Classic si{classic_to_si(sheet[0], 1, units), classic_to_si(sheet[1], 2, units),
                     keys.positive("standard_viscosity")};
    setup.describe("method", "classic, lfe.8: V = (B·dp + C·dp²)·μ_std/μ");
    setup.describe("in SI", fmt::format("B = {:.9g} m3/s/Pa, C = {:.9g} m3/s/Pa², μ_std = {:.6g} Pa s", si.b, si.c,
                                        si.standard_viscosity));
    if (!keys.has("calibration_density")) return si;
    const CorrectedClassic corrected{si, keys.positive("calibration_density")};
    setup.describe("correction", fmt::format("C times (ρ/{:.6g} kg/m3)·(μ_std/μ)²", corrected.calibration_density));
    return corrected;
}

Polynomial read_series(Setup& setup, Form form) {
    Keys& keys = setup.keys();
    const ConversionFactors units = read_coefficient_units(keys);
    const bool ucc = form == Form::ucc;
    const int linear_power = ucc ? 1 : 0;
    const int first_power = ucc ? keys["first_power"].count() : 0;
    if (first_power > 1) keys["first_power"].reject("expected 0 or 1");
    const bool has_constant = first_power < linear_power;
    const std::vector<double> sheet = read_coefficients(keys, has_constant ? 2 : 1, Polynomial::most_terms,
                                                        has_constant ? "2 to 10 coefficients" : "1 to 10 coefficients");
    require_forward_flow(keys, sheet[has_constant ? 1 : 0]);

    Polynomial si;
    std::vector<std::string> shown;
    int k = has_constant ? 0 : linear_power;
    for (const double coefficient : sheet) {
        double& term = k < linear_power ? si.constant : si.terms[k - linear_power];
        term = term_to_si(coefficient, k, units, ucc ? ucc_z(units) : baker_shafer_z(units));
        shown.push_back(fmt::format("A{} = {:.9g}", k++, term));
    }
    setup.describe("method", ucc ? "universal calibration curve, lfe.9 and lfe.20: V = Σ Ak·(ρ·dp/μ²)^k · μ/ρ"
                                 : "Baker-Shafer, lfe.9 and lfe.18: V = Σ Ak·(ρ·dp/μ²)^k · dp/μ");
    setup.describe("in SI", joined(shown));
    return si;
}

PowerLaw read_power_law(Setup& setup) {
    Keys& keys = setup.keys();
    const ConversionFactors units = read_coefficient_units(keys);
    const std::vector<double> sheet = read_coefficients(keys, 2, 2, "[a, b]");
    if (sheet[0] <= 0 || sheet[1] <= -2) keys["coefficients"].reject("the flow must rise with dp, so a > 0 and b > -2");
    const PowerLaw si{power_law_to_si(sheet[0], sheet[1], units), sheet[1]};
    setup.describe("method", "power law, lfe.33: dp/(ρ·V²) = a·(ρ·V/μ)^b");
    setup.describe("in SI", fmt::format("a = {:.9g}, b = {:.9g}", si.a, si.b));
    return si;
}

Capillary read_capillary(Setup& setup) {
    Keys& keys = setup.keys();
    const Capillary si{static_cast<double>(keys["passages"].count()), keys.positive("passage_diameter"),
                       keys.positive("passage_length")};
    if (si.passages == 0) keys["passages"].reject("must be 1 or more");
    setup.describe("method", "capillary, lfe.6: V = N·π·D⁴·dp/(128·L·μ)");
    setup.describe("in SI", fmt::format("N = {}, D = {:.9g} m, L = {:.9g} m", si.passages, si.diameter, si.length));
    return si;
}

}  // namespace

ConversionFactors read_coefficient_units(Keys& keys) {
    const Setting setting = keys["coefficient_units"];
    if (!setting.is_table()) {
        const auto preset = setting.choice({"meriam", "cyflex", "si"});
        return preset == 0 ? meriam_units("inH2O@4C") : preset == 1 ? meriam_units("inH2O@60F") : ConversionFactors{};
    }
    Keys units(setting, {{"flow", "unit", "", "of actual volume flow"},
                         {"dp", "unit", "", "of the pressure drop"},
                         {"density", "unit", "", "of the density"},
                         {"viscosity", "unit", "", "of the viscosity"}});
    const auto scale = [&](const char* key, Quantity quantity) {
        return units[key].unit(quantity).value_or(Unit{}).scale;
    };
    // The classic correlation has no density, and only a ratio of viscosities.
    const bool classic = keys.choice<Form>("correlation") == Form::classic;
    return {.flow = scale("flow", Quantity::volume_flow),
            .dp = scale("dp", Quantity::pressure_difference),
            .density = classic && !units.has("density") ? 1 : scale("density", Quantity::density),
            .viscosity = classic && !units.has("viscosity") ? 1 : scale("viscosity", Quantity::viscosity)};
}

Correlation read_correlation(Setup& setup) {
    switch (const auto form = setup.keys().choice<Form>("correlation")) {
        case Form::classic: return read_classic(setup);
        case Form::power_law: return read_power_law(setup);
        case Form::capillary: return read_capillary(setup);
        default: return read_series(setup, form);
    }
}

bool uses_meriam_viscosity(Setup& setup) {
    Keys& keys = setup.keys();
    if (setup.is_bound("viscosity")) return false;
    const bool air = setup.fluid() && setup.fluid()->is_air;
    if (keys.has("viscosity_basis")) {
        const bool meriam = keys["viscosity_basis"].choice({"meriam", "reference"}) == 0;
        if (meriam && !air) keys["viscosity_basis"].reject("Meriam's viscosity formula is for fluid = \"air\"");
        return meriam && air;
    }
    if (!air || keys.choice<Form>("correlation") == Form::capillary) return false;
    const Setting units = keys["coefficient_units"];
    return units.is_text() && (units.text() == "meriam" || units.text() == "cyflex");
}

}  // namespace cellflow::lfe
