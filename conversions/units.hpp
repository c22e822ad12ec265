#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "conversions/constants.hpp"
#include "conversions/quantity.hpp"

namespace cellflow {

/// What a pressure unit says that it is measured from: `kPa`, `psia`, `psig`, `psid`.
enum class Datum { unstated, absolute, gauge, difference };

/// What a fraction's unit says that it is a share of: `%`, `mol/mol`, `kg/kg`, `%RH`.
enum class Basis { unstated, mole, mass, saturation };

/// Why a fraction in a unit of the basis `given` cannot stand for one of the basis `wanted`; empty if it can.
std::string basis_fault(Basis given, Basis wanted);

struct Unit {
    Quantity quantity = Quantity::dimensionless;
    double scale = 1;
    double zero = 0;
    Datum datum = Datum::unstated;
    bool normal = false;                ///< a volume at 0 °C and 101.325 kPa, whatever the cell's standard
    bool assumed_water_column = false;  ///< a bare inH2O, where nothing says which
    Basis basis = Basis::unstated;
    bool assumed_standard = false;  ///< a standard volume, where nothing says at which state

    constexpr double to_si(double value) const { return (value + zero) * scale; }
    constexpr double from_si(double value) const { return value / scale - zero; }
};

/// What the meaning of a few units depends on.
struct UnitContext {
    std::string water_column;  ///< of a bare inH2O: "4C", "60F" or "68F"; empty assumes 60F
    double normal_volume = (constants::ice_point + 20) / constants::ice_point;  ///< 1 Nm3 in Sm3
    bool standard_is_assumed = false;                                           ///< the cell file gives no `standard`
};

/// The unit of `quantity` with this spelling. Letter case, spaces, `°`, `deg`, `_`, `^` and the like do not matter.
std::optional<Unit> find_unit(std::string_view spelling, Quantity quantity, const UnitContext& context = {});

/// The same, of whichever quantity has it first.
std::optional<Unit> find_unit(std::string_view spelling, const UnitContext& context = {});

/// A unit may follow the symbol of its quantity, as in "I/mA" or "p / bar". Returns where it begins, or else 0.
std::size_t start_of_unit_after_symbol(std::string_view text);

/// As find_unit, but throws an InputError that says what is wrong and what would be right.
Unit parse_unit(std::string_view spelling, std::optional<Quantity> quantity, const UnitContext& context = {});

/// A number with the unit that it was written in.
struct Value {
    double number = 0;
    Unit unit;

    constexpr double si() const { return unit.to_si(number); }
};

/// Whether `text` starts as a number does, and so is meant as a value.
bool looks_like_value(std::string_view text);

/// Reads "52.04 mm" or "52.04[mm]". A decimal comma is read where it cannot be a thousands mark. Throws InputError.
Value parse_value(std::string_view text, std::optional<Quantity> quantity, const UnitContext& context = {});

/// Expresses "8 inH2O@4C" in another unit. Throws InputError where the two do not measure the same thing.
Value convert(std::string_view text, std::string_view unit, const UnitContext& context = {});

}  // namespace cellflow
