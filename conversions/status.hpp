#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace cellflow {

/// What a bad row holds.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// A value's quality and the reasons for it. The bits are those of `Flag` in frame.proto.
using Flags = std::uint32_t;

/// Each reason carries the quality that it implies, so `flags |= flag::reynolds` is all that a meter writes.
namespace flag {
inline constexpr Flags no_sample = 1U << 0;  ///< this row says nothing about this variable
inline constexpr Flags uncertain = 1U << 1;
inline constexpr Flags bad = 1U << 2;

inline constexpr Flags missing = bad | 1U << 3;        ///< no value has arrived
inline constexpr Flags stale = bad | 1U << 4;          ///< the newest value is older than `max_age`
inline constexpr Flags invalid = bad | 1U << 5;        ///< not finite, outside `range`, unphysical, or a wrong unit
inline constexpr Flags not_converged = bad | 1U << 6;  ///< the equations have no single solution
inline constexpr Flags unchoked = bad | 1U << 7;       ///< a critical-flow venturi is not critical

inline constexpr Flags cutoff = 1U << 8;
inline constexpr Flags reverse = 1U << 9;

inline constexpr Flags input = uncertain | 1U << 10;           ///< an input was itself uncertain
inline constexpr Flags reynolds = uncertain | 1U << 11;        ///< outside the method's Reynolds numbers
inline constexpr Flags pressure_ratio = uncertain | 1U << 12;  ///< a gas expands more than the method covers
inline constexpr Flags beta = uncertain | 1U << 13;            ///< outside the method's diameter ratios
inline constexpr Flags diameter = uncertain | 1U << 14;        ///< outside the method's pipe or bore sizes
inline constexpr Flags calibration = uncertain | 1U << 15;     ///< beyond the calibration, or without a needed one
inline constexpr Flags incompressible = uncertain | 1U << 16;  ///< what looks like a gas is treated as a liquid
inline constexpr Flags fluid_range = uncertain | 1U << 17;     ///< outside the fluid model's states
inline constexpr Flags humidity = uncertain | 1U << 18;        ///< more water than saturated air holds
inline constexpr Flags phase = uncertain | 1U << 19;           ///< the fluid boils or condenses
inline constexpr Flags temperature = uncertain | 1U << 20;     ///< outside the method's temperatures
inline constexpr Flags uncertainty = uncertain | 1U << 21;     ///< above `max_uncertainty`
inline constexpr Flags limit = uncertain | 1U << 22;           ///< outside any other limit of the method
inline constexpr Flags gap = uncertain | 1U << 23;    ///< a total has left time out, or has bridged a very long step
inline constexpr Flags clock = uncertain | 1U << 24;  ///< the source's clock has stepped back, or has stood still

inline constexpr Flags fallback = 1U << 25;  ///< an input's `fallback` stands in for it

/// Only recordings of release 0.2 have this flag. It does not lower the quality, and no status text shows it.
inline constexpr Flags old_sample = 1U << 26;

inline constexpr Flags frozen = uncertain | 1U << 27;  ///< an input has had one value for its `frozen_after`

/// Only a reading has this flag, and never a row: the reading is a flow by mole, which stands for a mass flow.
inline constexpr Flags by_mole = 1U << 28;

inline constexpr Flags quality_bits = uncertain | bad;
inline constexpr Flags bad_bits = missing | stale | invalid | not_converged | unchoked;
}  // namespace flag

enum class Quality { good, uncertain, bad };

constexpr bool is_bad(Flags flags) { return (flags & flag::bad) != 0; }

/// Whether `reason` is among `flags`.
constexpr bool has(Flags flags, Flags reason) { return (flags & reason & ~flag::quality_bits) != 0; }

/// `reason` if the condition holds, else nothing: `flags |= flag_if(re < 5000, flag::reynolds)`.
constexpr Flags flag_if(bool condition, Flags reason) { return condition ? reason : 0; }

constexpr Quality quality_of(Flags flags) {
    if (is_bad(flags)) return Quality::bad;
    return (flags & flag::uncertain) != 0 ? Quality::uncertain : Quality::good;
}

std::string_view name_of(Quality quality);

/// The names of the reasons among `flags`, in the order of their bits.
std::vector<std::string> reason_names(Flags flags);

}  // namespace cellflow
