#include "conversions/fluids/humidity.hpp"

#include "conversions/fluids/saturation.hpp"

namespace cellflow {
namespace fluids {
namespace {

/// The most that a wet or drifting probe reads: 110 %, or a dew point about 1.5 K above room temperature.
constexpr double most_saturation = 1.1;

/// Colder than any hygrometer reads, so most likely °C taken for K.
constexpr double coldest_saturation = 150;

/// NaN for a state that no probe meets.
Lanes saturation_at_probe(const Lanes& pressure, const Lanes& temperature) {
    const auto checked = [](double p, double t, double saturated) {
        return is_positive(p) && is_positive(t - coldest_saturation) ? saturated : no_value;
    };
    return each(checked, pressure, temperature, saturation_fraction(pressure, temperature));
}

Lanes fraction_from(HumidityMeasure measure, const Lanes& reading, const Lanes& pressure, const Lanes& saturated) {
    if (measure == HumidityMeasure::water_fraction) return reading;
    if (measure == HumidityMeasure::humidity_ratio) {
        constexpr double water_over_air = 0.621945;  // the ratio of the molar masses, as in the ASHRAE Handbook
        return each([](double ratio) { return ratio >= 0 ? ratio / (water_over_air + ratio) : no_value; }, reading);
    }
    if (measure == HumidityMeasure::dew_point) return saturation_at_probe(pressure, reading);
    return each([](double relative, double most) { return relative * most; }, reading, saturated);
}

CELLFLOW_VECTORISED void convert_readings(const BlockRows& rows, const HumidityReadings& probe,
                                          std::span<double> fraction, std::span<Flags> flags) {
    const Lanes pressure = rows.load(probe.pressure);
    const bool has_state = !probe.pressure.empty() && !probe.temperature.empty();
    const Lanes saturated = has_state ? saturation_at_probe(pressure, rows.load(probe.temperature)) : filled(1);
    const bool lacks_state = !has_state && probe.measure == HumidityMeasure::relative_humidity;
    const Lanes x =
        lacks_state ? filled(no_value) : fraction_from(probe.measure, rows.load(probe.reading), pressure, saturated);
    LaneFlags reasons;
    for_lanes([&](std::size_t i) {
        const double most = most_saturation * saturated[i];
        const Flags wet = flag_if(is_supersaturated(x[i], saturated[i]), flag::humidity);
        reasons[i] = x[i] >= 0 && x[i] < 1 && x[i] <= most ? wet : flag::invalid;
    });
    rows.store(x, reasons, fraction);
    rows.raise(reasons, flags);
}

}  // namespace
}  // namespace fluids

void water_fraction(const HumidityReadings& probe, std::span<double> fraction, std::span<Flags> flags) {
    fluids::for_blocks(flags.size(),
                       [&](const fluids::BlockRows& rows) { fluids::convert_readings(rows, probe, fraction, flags); });
}

}  // namespace cellflow
