#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <span>

#include "conversions/elementary.hpp"
#include "conversions/status.hpp"

/// The models work on blocks of a fixed number of rows, one row a lane. A sum of terms is then a loop over its table
/// with whole vectors inside, and a row meets the same instructions wherever it stands in a batch.
namespace cellflow::fluids {

inline constexpr std::size_t lane_count = 16;

template <typename Value>
struct alignas(64) LanesOf : std::array<Value, lane_count> {};

using Lanes = LanesOf<double>;
using LaneFlags = LanesOf<Flags>;

template <typename Action>
void for_lanes(const Action& action) {
#pragma omp simd simdlen(lane_count)
    for (std::size_t i = 0; i < lane_count; ++i) action(i);
}

/// `equation` of the arguments, lane by lane.
template <typename Equation, typename... Arguments>
Lanes each(const Equation& equation, const Arguments&... arguments) {
    Lanes result;
    for_lanes([&](std::size_t i) { result[i] = equation(arguments[i]...); });
    return result;
}

inline Lanes filled(double value) {
    return each([value] { return value; });
}

/// Whether `condition` holds in some lane. It may only serve to skip work that no lane would use.
template <typename Condition>
bool any_lane(const Condition& condition, const Lanes& values) {
    std::size_t count = 0;
    for (const double value : values) count += condition(value) ? 1 : 0;
    return count != 0;
}

/// The rows of a batch that one block holds.
struct BlockRows {
    std::size_t first = 0;
    std::size_t count = 0;

    /// Spare lanes repeat the last row, so they never cost an iteration. An empty column gives NaN.
    Lanes load(std::span<const double> column) const {
        if (column.empty()) return filled(no_value);
        Lanes lanes = filled(column[first + count - 1]);
        for_rows([&](std::size_t i) { lanes[i] = column[first + i]; });
        return lanes;
    }

    /// Bad rows get NaN. An empty column is left alone.
    void store(const Lanes& lanes, const LaneFlags& flags, std::span<double> column) const {
        if (column.empty()) return;
        for_rows([&](std::size_t i) {
            const double value = lanes[i];
            column[first + i] = is_bad(flags[i]) ? no_value : value;
        });
    }

    void raise(const LaneFlags& flags, std::span<Flags> column) const {
        for_rows([&](std::size_t i) { column[first + i] |= flags[i]; });
    }

    template <typename Action>
    void for_rows(const Action& action) const {
        if (count == lane_count) return for_lanes(action);
        for (std::size_t i = 0; i < count; ++i) action(i);
    }
};

template <typename Action>
void for_blocks(std::size_t rows, const Action& action) {
    for (std::size_t first = 0; first < rows; first += lane_count) {
        action(BlockRows{.first = first, .count = std::min(lane_count, rows - first)});
    }
}

/// Above zero and finite.
constexpr bool is_positive(double value) { return value > 0 && value < std::numeric_limits<double>::infinity(); }

/// As std::clamp, but by value, which vectorises. NaN stays NaN.
constexpr double clamped(double value, double low, double high) {
    const double raised = value < low ? low : value;
    return raised > high ? high : raised;
}

}  // namespace cellflow::fluids
