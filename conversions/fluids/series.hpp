#pragma once

#include <span>
#include <vector>

#include "conversions/fluids/lanes.hpp"

namespace cellflow::fluids {

/// With their logarithms, from which every power of temperature is one exponential.
struct Temperatures {
    Lanes kelvin;
    Lanes log;
};
Temperatures with_logarithms(const Lanes& kelvin);

struct PowerTerm {
    double coefficient = 0;
    double exponent = 0;
};

/// Σ coefficient·(T/scale)^exponent
Lanes power_sum(std::span<const PowerTerm> terms, double scale, const Temperatures& temperature);

/// coefficient·u²·e^-u / (1 + weight·e^-u)², with u = temperature/T. A weight of -1 is a vibration (Planck-Einstein).
struct Excitation {
    double coefficient = 0;
    double temperature = 0;
    double weight = -1;
};

/// Of an ideal gas, at constant pressure, over R: the sum of all these terms.
struct HeatCapacity {
    std::vector<PowerTerm> powers;
    std::vector<Excitation> excitations;
};
Lanes ideal_heat_capacity(const HeatCapacity& terms, const Temperatures& temperature);

}  // namespace cellflow::fluids
