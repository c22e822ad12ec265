#pragma once

#include <cmath>

#include "conversions/status.hpp"
#include "conversions/table.hpp"
#include "plugins/registry/settings/setting.hpp"

namespace cellflow {

/// NAMUR NE 43: a 4-20 mA loop measures from 3.8 to 20.5 mA, where it saturates. From 3.6 mA down and from 21 mA up, it
/// reports a failure. These are in A, and each lies a little inwards, so that a reading on a limit counts as past it.
namespace current_loop {
inline constexpr Interval measuring{3.8000001e-3, 20.4999999e-3};
inline constexpr Interval working{3.6000001e-3, 20.9999999e-3};
}  // namespace current_loop

/// Turns a transmitter's signal into the value that it stands for. All figures are in SI.
struct Scale {
    Quantity signal = Quantity::dimensionless;
    double signal_start = 0;
    double signal_end = 1;
    double start = 0;
    double end = 1;
    bool is_square = false;            ///< the transmitter has taken the square root
    double least_working = -HUGE_VAL;  ///< beyond these two, the sensor or its wire has failed
    double greatest_working = HUGE_VAL;
    bool is_current_loop = false;
    double amperes_per_signal = 1;  ///< of a current loop

    double value_of(double signal_value) const {
        const double share = (signal_value - signal_start) / (signal_end - signal_start);
        if (is_square && start == -end) return end * (2 * share - 1) * std::abs(2 * share - 1);  // flow both ways
        return start + (end - start) * (is_square ? share * std::abs(share) : share);
    }

    Flags flags_of(double signal_value) const {
        if (signal_value < least_working || signal_value > greatest_working) return flag::invalid;
        if (!is_current_loop) return 0;
        const double amperes = signal_value * amperes_per_signal;
        if (!current_loop::working.contains(amperes)) return flag::invalid;
        return flag_if(!current_loop::measuring.contains(amperes), flag::limit);
    }

    friend bool operator==(const Scale&, const Scale&) = default;
};

/// Reads an input's `scale`, whose values are of `quantity`.
Scale read_scale(const Setting& table, Quantity quantity);

/// The ends of a scale's `to`; empty if the table has none.
std::vector<Setting> scale_values(const Setting& table);

}  // namespace cellflow
