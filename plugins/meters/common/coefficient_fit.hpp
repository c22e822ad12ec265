#pragma once

#include "plugins/registry/fit/calibration.hpp"

namespace cellflow {

/// A meter whose flow is in proportion to one coefficient, or to its inverse.
struct Coefficient {
    std::string key;
    std::string unit;  ///< in SI; empty for a pure number
    bool divides = false;
};

/// The coefficient's value at each point in use, from a trial with a value of 1; and each point's Reynolds number
/// and pulse frequency, if the meter has them.
struct CoefficientPoints {
    Series values;
    Series reynolds;
    Series frequency;
};
CoefficientPoints coefficient_points(const Calibration& calibration, const Coefficient& coefficient);

/// Its mean; or its table, if the form "curve" is asked for or the cell file has a table. That is against Re, but a
/// K-factor's is against the frequency if the cell file's is, or the meter has no Re.
Fitted fit_coefficient(Calibration& calibration, const Coefficient& coefficient);

/// Whether the meter's `calibrated_over` gives a range for this variable.
bool states_range(const Keys& keys, std::string_view variable);

inline std::vector<std::string> coefficient_forms() { return {"constant", "curve"}; }

}  // namespace cellflow
