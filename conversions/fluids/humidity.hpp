#pragma once

#include <span>

#include "conversions/status.hpp"

namespace cellflow {

enum class HumidityMeasure { dew_point, relative_humidity, water_fraction, humidity_ratio };

/// A humidity probe's readings with the state at the probe, one value a row, in SI.
struct HumidityReadings {
    HumidityMeasure measure = HumidityMeasure::water_fraction;
    std::span<const double> reading;
    std::span<const double> pressure;
    std::span<const double> temperature;
};

/// The mole fraction of water. A reading a little beyond saturation adds `humidity` to the row's flags; one that
/// cannot be (far beyond saturation, negative, or more vapour than total pressure) adds `invalid`.
void water_fraction(const HumidityReadings& probe, std::span<double> fraction, std::span<Flags> flags);

}  // namespace cellflow
