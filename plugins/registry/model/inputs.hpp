#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plugins/registry/meter.hpp"
#include "plugins/registry/model/scale.hpp"

namespace cellflow {

/// A variable of a stream.
struct Source {
    std::string stream;
    std::string variable;

    std::string name() const { return stream + "." + variable; }
    friend bool operator==(const Source&, const Source&) = default;
};

/// A sensor's uncertainty at 95 %.
struct Accuracy {
    double of_reading = 0;
    double absolute = 0;
};

/// One sensor, or a constant in its place.
struct Reading {
    std::string name;              ///< as statuses name it: "pressure", "pressure.ambient"
    std::optional<Source> source;  ///< none for a constant
    double constant = 0;
    Quantity quantity = Quantity::dimensionless;
    Datum datum = Datum::unstated;  ///< what a pressure must be measured from
    std::string unit;               ///< for a source that names none
    double zero = 0;
    std::optional<Interval> range;
    std::int64_t max_age_ns = 0;
    std::optional<Accuracy> accuracy;
    Slot slot;  ///< the value as it was read, in SI
    Location where;
    std::int64_t delay_ns = 0;      ///< a sample at time t tells of the time t - `delay_ns`
    std::optional<Scale> scale;     ///< the source gives a signal, which this turns into the value
    Basis basis = Basis::unstated;  ///< what a fraction must be a share of
    struct Drift {
        double gain = 1;
        double offset = 0;
    };
    std::optional<Drift> drift;   ///< the corrected value is the reading times the gain, plus the offset
    bool states_max_age = false;  ///< `max_age_ns` is not the default

    /// Set if the source may give moles or standard volumes for this mass flow: the standard volume of one mole.
    std::optional<double> molar_volume;

    bool interpolates = false;
    bool reports_on_change = false;
    bool is_analyser = false;  ///< its type says so, or it has a `delay`
    std::optional<double> full_scale;
    std::int64_t frozen_after_ns = 0;  ///< 0 if one value may last for any time

    /// A value on the full scale has reached it, even if the full scale is given to only ten digits.
    Flags flags_of(double value) const {
        return flag_if(full_scale && value >= *full_scale - 1e-9 * std::abs(*full_scale), flag::limit);
    }

    static constexpr std::int64_t default_max_age_ns = 5'000'000'000;

    /// The value less its zero, and corrected for drift.
    double corrected(double value) const { return drift ? value * drift->gain + drift->offset : value - zero; }

    /// How to read a source that names `source_unit`, or none. Throws InputError if that does not fit.
    Unit unit_of(std::string_view source_unit, const UnitContext& units) const;

    /// Throws InputError if a pressure in this unit is measured from the wrong datum.
    void check_datum(Datum given) const;
};

/// An input of a meter: a reading less its zero, plus any barometer.
struct Input {
    Variable variable;
    Slot slot;
    std::size_t reading = 0;
    std::optional<std::size_t> ambient;
    Unit as;
    std::optional<std::size_t> fallback;  ///< its place in `Inputs::fallbacks`
};

/// Turns readings into inputs, and judges them.
struct Inputs {
    std::vector<Reading> readings;
    std::vector<Input> bound;

    /// A sensor that stands in for an input, or for an earlier one of these.
    struct Fallback {
        Input input;
        Slot is_used;  ///< 1 in the rows that take this sensor, and otherwise 0
    };
    std::vector<Fallback> fallbacks;  ///< each comes after its own fallback

    const Input* find(std::string_view name) const;

    void condition(Block& rows) const;

    /// Flags each conditioned reading that is not finite, out of range or unphysical, and starts the row's status.
    void judge(Block& rows) const;

    /// Gives each input the value of its fallback, in the rows for which `judge` has chosen that in `judged`.
    void take_fallbacks(Block& rows, const Block& judged) const;
};

}  // namespace cellflow
