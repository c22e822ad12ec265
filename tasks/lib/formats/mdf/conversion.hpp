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

/// In a table of texts, a text may hold a formula for the other numbers: LINEAR_CONV "0.05*{X}+0". Returns null for an
/// ordinary text, and a conversion with a refusal for a formula that is not linear.
std::shared_ptr<const Conversion> conversion_in_text(const std::string& text);

/// Adds a branch, and takes over what it says about the whole.
void add_branch(std::shared_ptr<const Conversion> branch, Conversion& conversion);

}  // namespace cellflow::mdf
