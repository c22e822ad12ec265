#include "plugins/registry/fit/linearity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

/// A row of Table 1 of 1065.307. The offset and the standard error are in per cent of "max".
struct Instrument {
    std::string_view name;
    double offset = 0;
    double slope = 0;  ///< how far it may lie from 1
    double standard_error = 0;
    double r_squared = 0;
    std::size_t points = 10;
};

constexpr Instrument instruments[] = {
    {"flow", 1, 0.02, 2, 0.990},           {"speed", 0.05, 0.02, 2, 0.990},
    {"torque", 1, 0.02, 2, 0.990},         {"electrical", 1, 0.02, 2, 0.990, 3},
    {"scale", 0.3, 0.004, 0.4, 0.999},     {"analyser", 0.5, 0.01, 1, 0.998},
    {"gas_divider", 0.5, 0.02, 2, 0.990},  {"pressure", 1, 0.01, 1, 0.998, 3},
    {"temperature", 1, 0.01, 1, 0.998, 3}, {"pm_balance", 1, 0.01, 1, 0.998},
    {"dew_point", 1, 0.01, 1, 0.998, 3},   {"intake_dew_point", 0.5, 0.01, 0.5, 0.998, 3}};

std::string_view likely_instrument(Quantity quantity) {
    using enum Quantity;
    constexpr std::pair<Quantity, std::string_view> kinds[] = {
        {frequency, "speed"},         {torque, "torque"},
        {power, "electrical"},        {voltage, "electrical"},
        {current, "electrical"},      {mass, "scale"},
        {pressure, "pressure"},       {pressure_difference, "pressure"},
        {temperature, "temperature"}, {dimensionless, "analyser"}};
    const auto* const found = std::ranges::find(kinds, quantity, &std::pair<Quantity, std::string_view>::first);
    return found != std::end(kinds) ? found->second : "flow";
}

const Instrument& instrument_named(std::string_view name) {
    const auto index = find_named(std::span(instruments), name == "analyzer" ? "analyser" : name);
    if (!index) refuse("there is no instrument '{}'; the kinds are {}", printable(name), joined(names_of(instruments)));
    return instruments[*index];
}

}  // namespace

Fitted judge_linearity(const Calibration& calibration) {
    calibration.require_points(3);
    const FitOptions& options = calibration.options();
    const Trial trial = calibration.run({});
    const Result* result = trial.model->find_result(trial.reference_name);
    const Quantity quantity = result != nullptr ? result->variable.quantity : Quantity::mass_flow;
    const Instrument& kind =
        instrument_named(options.instrument.empty() ? likely_instrument(quantity) : options.instrument);

    const Series& x = trial.reference;
    const Series& y = trial[trial.reference_name];
    const Series magnitudes = std::abs(x);
    const double max =
        options.max.empty() ? magnitudes.max() : parse_value(options.max, quantity, trial.model->units).si();
    if (!(max > 0)) refuse("the maximum must be above zero");
    const LinearFit line = least_squares(powers_of(x, 0, 2), y);
    const double slope = line.coefficients[1];
    const double nearest_zero =
        *std::min_element(std::begin(x), std::end(x), [](double a, double b) { return std::abs(a) < std::abs(b); });
    const double offset = 100 * std::abs(nearest_zero * (slope - 1) + line.coefficients[0]) / max;
    const double scatter = 100 * standard_error(y - line.fitted, 2) / max;
    const double r2 = r_squared(y, line.fitted);

    Fitted verdict{.passed = true};
    verdict.notes = {fmt::format(
        "linearity after 40 CFR 1065.307, with the limits for the instrument '{}'{}, and a maximum of {:.6g}{}:",
        kind.name, options.instrument.empty() ? " (--instrument chooses another)" : "", max,
        quantity == Quantity::dimensionless ? "" : " " + std::string(si_unit(quantity)))};
    const auto criterion = [&](double excess, const std::string& text) {
        constexpr double rounding = 1e-9;  // a limit includes its end
        verdict.notes.push_back(fmt::format("  {}  {}", excess <= rounding ? "met    " : "NOT MET", text));
        verdict.passed = *verdict.passed && excess <= rounding;
    };
    criterion(x.size() >= kind.points ? 0 : 1, fmt::format("{} points, of at least {}", x.size(), kind.points));
    criterion(std::abs(slope - 1) - kind.slope,
              fmt::format("slope {:.5f}, within {:g} to {:g}", slope, 1 - kind.slope, 1 + kind.slope));
    criterion(offset - kind.offset,
              fmt::format("intercept criterion {:.3f} % of the maximum, at most {:g} %", offset, kind.offset));
    criterion(scatter - kind.standard_error,
              fmt::format("standard error {:.3f} % of the maximum, at most {:g} %", scatter, kind.standard_error));
    criterion(kind.r_squared - r2, fmt::format("r² {:.6f}, at least {:.3f}", r2, kind.r_squared));
    return verdict;
}

}  // namespace cellflow
