#pragma once

#include <string_view>

#include "conversions/status.hpp"
#include "proto/doubt.hpp"

/// Arithmetic on the doubt of a finished total or mean. docs/time-and-doubt.md has the rules.
namespace cellflow {

/// The causes that are not the reason of a row.
namespace cause {

inline constexpr std::string_view gap = "gap";
inline constexpr std::string_view no_samples = "no_samples";
inline constexpr std::string_view clock = "clock";
inline constexpr std::string_view calibration = "calibration";
inline constexpr std::string_view undefined = "undefined";
inline constexpr std::string_view mode = "mode";
inline constexpr std::string_view held_prefix = "held:";

}  // namespace cause

/// The sum of all causes, in the total's SI unit.
double amount_of(const Doubt& doubt);

/// An amount as a share of the doubt's magnitude. It is infinite if there is an amount but no magnitude.
double share_of(double amount, const Doubt& doubt);
inline double share_of(const Doubt& doubt) { return share_of(amount_of(doubt), doubt); }

/// Adds to the cause of the same name, or as a new cause. The causes stay sorted, with the largest first.
void add_cause(const DoubtCause& added, Doubt& doubt);

/// Adds every cause of `part`, with its amount times `factor`.
void add_causes(const Doubt& part, double factor, Doubt& doubt);

/// The doubt of a product or a quotient is the sum of the shares of its parts. This adds one part.
void add_share(const Doubt& part, Doubt& doubt);

/// The amounts behind each word of a status, from which the status follows.
class StatusAmounts {
public:
    void add(Flags word, double amount);
    double sum() const { return amounts_[0] + amounts_[1] + amounts_[2] + amounts_[3]; }

    /// Whether a part of a doubt is worth a word: it is beyond what is allowed by itself, or is a tenth of the whole.
    static bool matters(double part, double whole, double allowed) { return part > allowed || part >= whole / 10; }

    /// Nothing while the sum is within `allowed`. Otherwise the words that matter.
    Flags flags(double allowed) const { return sum() > allowed ? words_beyond(allowed) : 0; }

private:
    static constexpr Flags words[] = {flag::gap, flag::clock, flag::calibration, flag::input};

    Flags words_beyond(double allowed) const;

    double amounts_[std::size(words)] = {};
};

/// The status of a value with this doubt.
Flags flags_of(const Doubt& doubt, double tolerance);

}  // namespace cellflow
