#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace cellflow::mdf {

/// Turns a channel's raw numbers into its values. A number that stands for a text becomes NaN.
struct Conversion {
    enum class Kind {
        none,
        linear,        ///< the offset, and the factor
        rational,      ///< a quadratic over a quadratic, the highest power first
        interpolated,  ///< pairs of key and value
        nearest,       ///< the same pairs; the lower key wins a tie
        by_key,        ///< a key for each branch but the last, which is the default
        by_range,      ///< a low and a high end for each branch but the last
    };

    Kind kind = Kind::none;
    std::vector<double> numbers;
    std::vector<std::shared_ptr<const Conversion>> branches;  ///< null for a text
    std::string unit;
    std::string refusal;
    bool is_text = false;

    /// Sets `refusal` if the numbers do not fit the kind.
    void check();
    double value_of(double raw, bool is_integer) const;
    void apply(std::span<double> values, bool is_integer) const;
};

}  // namespace cellflow::mdf
