#pragma once

#include <string>
#include <string_view>

#include "conversions/status.hpp"

/// The one way in which people read a number. Tables and JSON for programs have all digits, and do not use it.
namespace cellflow {

struct Precision {
    int digits = 5;         ///< significant ones; a whole number keeps all of its digits
    double resolution = 0;  ///< no decimal is shown that is finer than this number's first digit
};

/// "520.70", "0.0012346", "1486160"; "-" for NaN. There is no "-0", and no exponent from 1e-6 up to 1e10. A number that
/// has fewer digits, such as 0.5, gets no zeros at its end.
std::string number_text(double value, Precision precision = {});

/// The same with its unit, unless that is "1".
std::string value_text(double value, std::string_view unit, Precision precision = {});

/// A mean is shown to the second digit of its scatter or its uncertainty. But it keeps three digits of its own size,
/// because the scatter of a transient test is no error of the mean.
Precision precision_of_mean(double mean, double scatter);

/// Follows a live value from one update to the next, to find which of its digits are only noise.
class Scatter {
public:
    void take(double value);
    Precision precision() const { return {.resolution = resolution_}; }

private:
    double last_ = no_value;
    double mean_ = 0;
    double mean_change_ = 0;
    double resolution_ = 0;
};

}  // namespace cellflow
