#include "plugins/registry/model/inputs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "conversions/elementary.hpp"
#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr double greatest = std::numeric_limits<double>::max();
constexpr Interval finite_values{-greatest, greatest};
constexpr Interval positive_values{std::numeric_limits<double>::min(), greatest};

/// A reading that is bad already keeps its first reason.
CELLFLOW_VECTORISED void flag_outside(std::span<const double> values, Interval allowed, std::span<Flags> flags) {
#pragma omp simd
    for (std::size_t i = 0; i < values.size(); ++i) {
        const bool fine = values[i] >= allowed.low && values[i] <= allowed.high;
        flags[i] = fine || is_bad(flags[i]) ? flags[i] : flag::invalid;
    }
}

}  // namespace

void Reading::check_datum(Datum given) const {
    if (given == Datum::unstated || given == datum) return;
    if (given == Datum::gauge && datum != Datum::difference) {
        refuse(
            "a gauge pressure needs `ambient`, the barometer to add to it; `calc` and `fit` take the absolute "
            "pressure");
    }
    if (datum == Datum::unstated || (datum == Datum::gauge && given == Datum::difference)) return;
    if (datum == Datum::gauge) refuse("expected a gauge pressure, but this one is absolute already");
    if (datum == Datum::absolute) refuse("expected an absolute pressure, but this is a difference");
    refuse("expected a pressure difference, but this pressure is {}", given == Datum::gauge ? "gauge" : "absolute");
}

Unit Reading::unit_of(std::string_view source_unit, const UnitContext& units) const {
    const bool named = !trimmed(source_unit).empty();
    if (!named && unit.empty() && quantity != Quantity::dimensionless) {
        refuse("it names no unit: give the input one, such as unit = \"{}\"", si_unit(quantity));
    }
    const Unit found = parse_unit(named ? source_unit : unit, quantity, units);
    check_datum(found.datum);
    if (named && !unit.empty()) {
        const Unit stated = parse_unit(unit, quantity, units);
        if (std::abs(stated.scale / found.scale - 1) > 1e-12 || stated.zero != found.zero) {
            refuse("it is in {}, but the input says unit = \"{}\"", printable(source_unit), unit);
        }
    }
    return found;
}

const Input* Inputs::find(std::string_view name) const {
    const auto found = std::ranges::find_if(bound, [&](const Input& input) { return input.variable.name == name; });
    return found == bound.end() ? nullptr : &*found;
}

void Inputs::condition(Block& rows) const {
    for (const Input& input : bound) {
        const auto values = rows[input.slot];
        const auto read = rows[readings[input.reading].slot];
        const double zero = readings[input.reading].zero;
#pragma omp simd
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = read[i] - zero;
        if (!input.ambient) continue;
        const Reading& barometer = readings[*input.ambient];
        for (std::size_t i = 0; i < values.size(); ++i) values[i] += rows[barometer.slot][i] - barometer.zero;
    }
}

void Inputs::judge(Block& rows) const {
    for (std::size_t r = 0; r < readings.size(); ++r) {
        flag_outside(rows[readings[r].slot], readings[r].range.value_or(finite_values), rows.reading_flags(r));
    }
    for (const Input& input : bound) {
        if (!input.variable.is(Variable::positive)) continue;
        const auto flags = rows.reading_flags(input.reading);
        if (!input.ambient) {
            flag_outside(rows[input.slot], positive_values, flags);
            continue;
        }
        const auto barometer = rows.reading_flags(*input.ambient);
        flag_outside(rows[readings[*input.ambient].slot], positive_values, barometer);
        for (std::size_t i = 0; i < rows.size(); ++i) {  // a failed barometer is not the gauge's fault
            if (rows[input.slot][i] <= 0 && !is_bad(flags[i] | barometer[i])) flags[i] = flag::invalid;
        }
    }
    const auto inherited = rows.inherited();
    std::ranges::fill(inherited, 0);
    for (std::size_t r = 0; r < readings.size(); ++r) {
        const auto flags = rows.reading_flags(r);
#pragma omp simd
        for (std::size_t i = 0; i < flags.size(); ++i) inherited[i] |= flags[i];
    }
    std::ranges::copy(inherited, rows.flags().begin());
}

}  // namespace cellflow
