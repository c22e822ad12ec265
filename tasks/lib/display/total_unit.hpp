#pragma once

#include <string>

#include "plugins/registry/model/model.hpp"

namespace cellflow {

/// A unit with its spelling.
struct NamedUnit {
    Unit unit;
    std::string text;
};

/// The unit in which people read the total of a rate. It is the one that the cell file gives that total, or else the
/// one that goes with the rate's own: g for g/h, kWh for kW, scf for scfm. If the meter publishes neither, it is SI.
NamedUnit total_unit(const Model& model, Slot rate, Quantity of_total);

}  // namespace cellflow
