#pragma once

#include "plugins/registry/model/build_model.hpp"
#include "plugins/registry/model/variables.hpp"

namespace cellflow {

/// A Model while it is built, with all that its parts are built from. The stages run in the order given here.
struct Assembly {
    Assembly(Keys& meter_keys, const MeterType& meter_type, const Surroundings& around);

    Keys& keys;
    const MeterType& type;
    const Surroundings& surroundings;
    FluidPointer fluid;
    std::shared_ptr<Model> model;
    Variables variables;

    std::string unknown;             ///< the input that is solved for, if any
    std::vector<Setting> unclaimed;  ///< entries of `inputs` that are not declared inputs
    std::string signal;
    std::vector<std::pair<std::string, Slot>> method_shares;
    std::unique_ptr<Meter> first_step;  ///< runs even before the fluid

    bool explains() const { return surroundings.purpose == Purpose::explain; }
    bool is_requested(std::string_view output) const;
    bool wants_uncertainty() const;
    BindingReader binding_reader() const { return {model->inputs, model->layout, surroundings.published}; }

    /// Where to report something about an input: at its entry, or else at the meter.
    Setting input_entry(std::string_view name) const;
};

/// Binds the declared inputs and sets the others aside (assemble_inputs.cpp).
void bind_inputs(Assembly& assembly);
void bind_unknown(Assembly& assembly, const Variable& variable);

/// Runs the type's own `build` (assemble_meter.cpp).
void build_meter(Assembly& assembly);

/// Binds the target of `solve`, and settles the trigger, the cut-off and reverse flow (assemble_inputs.cpp).
void bind_target(Assembly& assembly);
void choose_trigger(Assembly& assembly);

/// Reads the calibration's ranges, serial number and dates (assemble_calibration.cpp).
void assemble_calibration(Assembly& assembly);

/// As YYYY-MM-DD. Empty once a mistake has been reported.
std::string read_date(const Setting& setting);

/// assemble_outputs.cpp
void assemble_uncertainty(Assembly& assembly);
void choose_outputs(Assembly& assembly);

/// Lists the rates to total, and reads how to integrate them (assemble_totals.cpp).
void assemble_totals(Assembly& assembly);

}  // namespace cellflow
