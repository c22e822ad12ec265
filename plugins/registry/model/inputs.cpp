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

void condition_input(const Input& input, const std::vector<Reading>& readings, Block& rows) {
    const auto values = rows[input.slot];
    const auto read = rows[readings[input.reading].slot];
    const double zero = readings[input.reading].zero;
#pragma omp simd
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = read[i] - zero;
    if (const Reading& reading = readings[input.reading]; reading.drift) {
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = reading.corrected(read[i]);
    }
    if (!input.ambient) return;
    const Reading& barometer = readings[*input.ambient];
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += barometer.corrected(rows[barometer.slot][i]);
}

void require_positive(const Inputs& inputs, const Input& input, Block& rows) {
    const auto flags = rows.reading_flags(input.reading);
    if (!input.ambient) return flag_outside(rows[input.slot], positive_values, flags);
    const auto barometer = rows.reading_flags(*input.ambient);
    flag_outside(rows[inputs.readings[*input.ambient].slot], positive_values, barometer);
    for (std::size_t i = 0; i < rows.size(); ++i) {  // a failed barometer is not the gauge's fault
        if (rows[input.slot][i] <= 0 && !is_bad(flags[i] | barometer[i])) flags[i] = flag::invalid;
    }
}

/// The readings of a sensor, and with `also_fallbacks` those of the sensors that stand in for it.
std::vector<std::size_t> readings_of(const Inputs& inputs, const Input& input, bool also_fallbacks) {
    std::vector<std::size_t> all = also_fallbacks && input.fallback
                                       ? readings_of(inputs, inputs.fallbacks[*input.fallback].input, true)
                                       : std::vector<std::size_t>{};
    all.push_back(input.reading);
    if (input.ambient) all.push_back(*input.ambient);
    return all;
}

/// Takes the fallback where its quality is better. The sensor that is not used has no say in the row's status.
void choose_sensor(const Inputs& inputs, const Input& input, Block& rows) {
    const Inputs::Fallback& fallback = inputs.fallbacks[input.fallback.value()];
    const std::vector<std::size_t> first = readings_of(inputs, input, false);
    const std::vector<std::size_t> second = readings_of(inputs, fallback.input, true);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const auto quality = [&](const std::vector<std::size_t>& readings) {
            Flags flags = 0;
            for (const std::size_t r : readings) flags |= rows.reading_flags(r)[i];
            return quality_of(flags);
        };
        const bool is_used = quality(second) < quality(first);
        rows[fallback.is_used][i] = is_used ? 1 : 0;
        if (!is_used && quality(first) == Quality::bad) continue;
        for (const std::size_t r : is_used ? first : second) rows.reading_flags(r)[i] = 0;
        if (is_used) rows.reading_flags(input.reading)[i] = flag::fallback;
    }
}

void judge_input(const Inputs& inputs, const Input& input, Block& rows) {
    if (input.variable.is(Variable::positive)) require_positive(inputs, input, rows);
    if (input.fallback) choose_sensor(inputs, input, rows);
}

/// Whether a source's unit leaves room for the input's `unit`: it is unknown or garbled, or it is the bare height of a
/// column of water or mercury. Loggers also write L/min for standard litres, and ppmC6 for ppm of carbon atoms.
bool is_unclear_unit(std::string_view spelling, Quantity quantity) {
    if (same_name(spelling, "ppmC3") || same_name(spelling, "ppmC6")) return true;
    if (find_unit(spelling, quantity)) return false;
    const std::optional<Unit> other = find_unit(spelling);
    return !other ||
           (other->quantity == Quantity::length && difference_of(quantity) == Quantity::pressure_difference) ||
           (other->quantity == Quantity::volume_flow && quantity == Quantity::standard_volume_flow);
}

/// The unit that turns a flow by mole or in standard volume into a nominal mass flow; nothing for any other unit.
std::optional<Unit> nominal_mass_unit(std::string_view spelling, double molar_volume, const UnitContext& units) {
    if (find_unit(spelling, Quantity::mass_flow)) return std::nullopt;
    std::optional<Unit> unit = find_unit(spelling, Quantity::molar_flow, units);
    if (!unit) unit = find_unit(spelling, Quantity::standard_volume_flow, units);
    if (!unit) return std::nullopt;
    unit->scale *= MassOrMoles::nominal_molar_mass / (unit->quantity == Quantity::molar_flow ? 1 : molar_volume);
    unit->quantity = Quantity::mass_flow;
    unit->basis = Basis::mole;
    return unit;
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
    if (const auto nominal = molar_volume ? nominal_mass_unit(source_unit, *molar_volume, units) : std::nullopt)
        return *nominal;
    const Quantity given = scale ? scale->signal : quantity;
    const bool is_unclear = is_unclear_unit(source_unit, given);
    const bool named = !trimmed(source_unit).empty() && !(is_unclear && !unit.empty());
    if (!named && unit.empty() && given != Quantity::dimensionless) {
        refuse("it names no unit: give the input one, such as unit = \"{}\"", si_unit(given));
    }
    Unit found;
    try {
        found = parse_unit(named ? source_unit : unit, given, units);
    } catch (const InputError& error) {
        refuse("{}{}", error.what(), named && is_unclear ? "; or say what it means with the input's `unit`" : "");
    }
    if (!scale) check_datum(found.datum);
    if (const std::string fault = basis_fault(found.basis, basis); !scale && !fault.empty()) refuse("{}", fault);
    if (named && !unit.empty()) {
        const Unit stated = parse_unit(unit, given, units);
        if (std::abs(stated.scale / found.scale - 1) > 1e-12 || stated.zero != found.zero) {
            if (unit == si_unit(Quantity::dimensionless))
                refuse("it is in {0}, but a plain number is expected; give a limit's bound in {0}",
                       printable(source_unit));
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
    for (const Input& input : bound) condition_input(input, readings, rows);
    for (const Fallback& fallback : fallbacks) condition_input(fallback.input, readings, rows);
}

void Inputs::take_fallbacks(Block& rows, const Block& judged) const {
    const auto take = [&](const Input& input) {
        if (!input.fallback) return;
        const Fallback& fallback = fallbacks[*input.fallback];
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (judged[fallback.is_used][i] != 0) rows[input.slot][i] = rows[fallback.input.slot][i];
        }
    };
    for (const Fallback& fallback : fallbacks) take(fallback.input);
    for (const Input& input : bound) take(input);
}

void Inputs::judge(Block& rows) const {
    for (std::size_t r = 0; r < readings.size(); ++r) {
        flag_outside(rows[readings[r].slot], readings[r].range.value_or(finite_values), rows.reading_flags(r));
        for (std::size_t i = 0; readings[r].full_scale && i < rows.size(); ++i) {
            Flags& flags = rows.reading_flags(r)[i];
            if (!is_bad(flags)) flags |= readings[r].flags_of(rows[readings[r].slot][i]);
        }
    }
    for (const Fallback& fallback : fallbacks) judge_input(*this, fallback.input, rows);
    for (const Input& input : bound) judge_input(*this, input, rows);
    if (!fallbacks.empty()) take_fallbacks(rows, rows);
    const auto inherited = rows.inherited();
    std::ranges::fill(inherited, 0);
    for (std::size_t r = 0; r < readings.size(); ++r) {
        const auto flags = rows.reading_flags(r);
#pragma omp simd
        for (std::size_t i = 0; i < flags.size(); ++i) inherited[i] |= flags[i] & ~flag::by_mole;
    }
    std::ranges::copy(inherited, rows.flags().begin());
}

}  // namespace cellflow
