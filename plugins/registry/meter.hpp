#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conversions/fluids/fluid.hpp"
#include "plugins/registry/block.hpp"
#include "plugins/registry/settings/keys.hpp"

/// What a meter type is made of. docs/plugins.md walks through one.
namespace cellflow {

/// What a filter remembers of earlier rows. It sees every row once, in order, and is made anew when a stream restarts.
class Memory {
public:
    virtual ~Memory() = default;
    virtual void apply(Block& rows, std::span<const std::int64_t> time_ns) = 0;

    /// A reload has changed the meter, and this replaces `earlier`, which may be of any type. By default it starts
    /// anew.
    virtual void take_over(const Memory& /*earlier*/) {}
};

/// A meter's equations. Each row's result depends on that row alone, to the last bit.
///
/// Zero, range, cut-off, reverse flow, other forms of the flow, totals, solving and uncertainty are not its concern.
/// It may be given NaN, and must then simply finish. A main output that is not finite makes the row bad.
class Meter {
public:
    virtual ~Meter() = default;
    virtual void compute(Block& rows) const = 0;

    /// For the rare type whose result depends on earlier rows too. It is applied after `compute`.
    virtual std::unique_ptr<Memory> memory() const { return nullptr; }
};

/// An input's or output's one declaration.
struct Variable {
    enum Trait : unsigned {
        main = 1,               ///< an output that is published unless `outputs` says otherwise
        directional = 2,        ///< changes sign with the flow, and is 0 below the cut-off
        positive = 4,           ///< an input that is unphysical at 0 or below
        by_mole = 8,            ///< an input that is a fraction by mole, so that a unit by mass is refused
        may_be_undefined = 16,  ///< a main output that has no value in some sound rows, as a ratio at zero flow
        in_summaries = 32,      ///< an output that test points have even if it is not published
        analyser = 64,          ///< an input that is interpolated by default, and whose delay `check` looks for
        may_be_by_mole = 128,   ///< a mass flow that may also be given by mole or in standard volume; see MassOrMoles
    };

    std::string name;
    Quantity quantity = Quantity::dimensionless;
    std::string help;
    unsigned traits = 0;
    Datum datum = Datum::unstated;  ///< of a pressure that the cell file defines

    bool is(Trait trait) const { return (traits & trait) != 0; }
};

/// A limit of use. Rows outside it are still computed, and get `reason`.
struct Limit {
    std::string name;  ///< of what is limited: "reynolds"
    Interval allowed;  ///< in SI; an end may be infinite
    Flags reason = flag::limit;
    Quantity quantity = Quantity::dimensionless;
};

/// An input that the user names, for a type that declares none of its own.
struct FreeInput {
    std::string name;
    Slot slot;
    Unit unit;  ///< the one that `as` asks for, else SI
};

/// An input with the trait `may_be_by_mole`. Unless the cell file says which it is, only its source's unit tells that.
struct MassOrMoles {
    /// In kg/mol. A source's moles come in times this, so that every reading of the input is a mass flow.
    static constexpr double nominal_molar_mass = 0.029;

    Slot slot;
    std::size_t reading = 0;
    std::optional<double> moles_in_unit;  ///< set if the cell file says that the input is by mole or in standard volume

    /// In mol/s. Nothing if the row has a mass flow, which is then in `slot`.
    std::optional<double> moles(Block& rows, std::size_t row) const {
        if (moles_in_unit) return rows[slot][row] * *moles_in_unit;
        if (!has(rows.reading_flags(reading)[row], flag::by_mole)) return std::nullopt;
        return rows[slot][row] / nominal_molar_mass;
    }
};

/// What a type's `build` works with: it reads its keys, and asks for the columns that its equations need.
/// Mistakes in the cell file are reported, not thrown, and a meter built after one is never used.
class Setup {
public:
    virtual ~Setup() = default;

    virtual Keys& keys() = 0;

    /// The input that rises with the flow. The meter sees its magnitude; the sign is restored afterwards.
    virtual Slot signal(std::string_view name) = 0;

    /// A declared input, or a property of the fluid: `density`, `viscosity`, `isentropic_exponent`, `molar_mass`,
    /// `compressibility`, `water_fraction`, and those of FluidProperties that are not outputs (`is_gas`, …).
    virtual Slot input(std::string_view name) = 0;
    virtual std::optional<Slot> optional_input(std::string_view name) = 0;

    /// Whether the cell file binds this input, or solves for it.
    virtual bool is_bound(std::string_view name) const = 0;

    /// The inputs that the user named. `outputs` are the meter's own: one of those is bound when it runs backwards.
    virtual std::vector<FreeInput> free_inputs(const std::vector<std::string>& outputs) = 0;

    /// Empty where the inputs are the fluid.
    virtual std::optional<FluidTraits> fluid() const = 0;
    virtual Phase phase() const = 0;

    /// A declared or general output that the meter writes. One form of the flow is enough: the others follow.
    virtual Slot output(std::string_view name) = 0;

    /// An output that the cell file defines, and so could not be declared.
    virtual Slot output(Variable variable) = 0;

    /// An output that depends on geometry alone.
    virtual void constant_output(std::string_view name, double value) = 0;

    /// Whether anybody asked for this output. One that is dear can be left out otherwise. `calc` wants them
    /// all, so leave out one whose extra inputs are lacking (see `optional_input`) rather than demand those.
    virtual bool wants(std::string_view output) const = 0;

    /// Makes a property of the fluid a main output.
    virtual void publish(std::string_view name) = 0;

    /// A column for the meter's own use.
    virtual Slot scratch() = 0;

    /// Flags each row whose value in `slot` is outside the limit.
    virtual void limit(Slot slot, Limit limit) = 0;

    /// If `value` is outside the limit, warns at `key` and flags every row.
    virtual void limit_geometry(std::string_view key, double value, Limit limit) = 0;

    /// Warns at `key`, and gives every row `reason`.
    virtual void doubt(std::string_view key, Flags reason, const std::string& why) = 0;

    /// A line for `check` and `calc`: the method with its edition, or a coefficient in SI.
    virtual void describe(std::string label, std::string text) = 0;

    /// A share of the method's own uncertainty, relative to the flow, at 95 %. The first form is a constant. The
    /// second gives the column to write it to, or nothing when no uncertainty is asked for.
    virtual void method_uncertainty(std::string label, double relative) = 0;
    virtual std::optional<Slot> method_uncertainty(std::string label) = 0;

    /// What a free input measures if neither its unit nor its source says. Call this before `free_inputs`.
    virtual void assume_free_quantity(Quantity /*quantity*/) {}

    /// Says that each row is the mean over the step before it. Totals then sum the steps exactly.
    virtual void gives_step_means() {}
    /// Makes the declared output `name` the total of `rate` over the time in which `gate` is positive. A step is cut
    /// where the gate crosses zero.
    virtual void gated_total(std::string_view /*name*/, Slot /*rate*/, Slot /*gate*/) {}

    /// Says that a result needs only these inputs, so that a fault in any other input leaves it sound. The first call
    /// must name the inputs that every result needs.
    virtual void needs_only(Slot /*result*/, const std::vector<std::string>& /*inputs*/) {}

    /// Says that the meter's Memory smooths its rate. In each row the Memory writes the smoothed rate to `shown`, and
    /// the rate of that step alone to `unsmoothed`. `compute` must give the rate that is in `shown`. Totals and means
    /// then come from the unsmoothed rate, also down a chain of meters. With `has_window`, the smoothed rate lags.
    virtual void smooths(Slot /*shown*/, Slot /*unsmoothed*/, bool /*has_window*/) {}

    /// Nothing if the cell file does not bind this input.
    virtual std::optional<MassOrMoles> mass_or_moles(std::string_view /*input*/) { return std::nullopt; }

    /// Says that a result is a ratio. Its mean over an interval is then the total of `dividend` over that of `divisor`.
    virtual void mean_from_totals(Slot /*result*/, Slot /*dividend*/, Slot /*divisor*/) {}
};

class Calibration;
struct Fitted;

struct MeterType {
    std::string name;
    std::string summary;
    std::string sample;  ///< a commented cell file with one such meter

    /// Its own, beside those that every type has (general.hpp). The first input is the primary one.
    std::vector<Key> keys;
    std::vector<Variable> inputs;
    std::vector<Variable> outputs;

    bool reversible = false;       ///< it measures reverse flow as well as forward flow
    bool has_free_inputs = false;  ///< the cell file gives its inputs their quantities, and mostly their names

    std::unique_ptr<Meter> (*build)(Setup& setup) = nullptr;

    /// Finds its coefficients from calibration points (fit/calibration.hpp), if it has any to find.
    Fitted (*fit)(Calibration& calibration) = nullptr;
    std::vector<std::string> fit_forms;  ///< the equations that `fit` can choose between

    bool reads_humidity = false;  ///< it takes the general humidity inputs by itself, with no `fluid`
};

}  // namespace cellflow
