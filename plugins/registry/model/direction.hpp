#pragma once

#include <optional>
#include <vector>

#include "plugins/registry/block.hpp"

namespace cellflow {

/// In the order of the choices of the key `reverse`.
enum class Reverse { signed_flow, zero, bad };

/// Reverse flow and the cut-off, for every type: the equations see a magnitude, and the sign is put back after them.
struct Direction {
    /// What carries the sign, and where the equations want its magnitude (nowhere, if that is to be solved for).
    std::optional<Slot> signed_signal;
    std::optional<Slot> magnitude;

    /// For a type with no signal, such as a formula: the flow, which has its sign already.
    std::optional<Slot> signed_flow;

    Slot gate;  ///< what the cut-off is compared with
    double cutoff = 0;
    Reverse reverse = Reverse::signed_flow;
    Flags reverse_flags = flag::reverse;

    Slot sign;  ///< 1, -1, or 0 where there is no flow
    std::vector<Slot> directional;

    void before_equations(Block& rows) const;
    void after_equations(Block& rows) const;

    /// The same, but with no flow ever forced to zero.
    Direction unclipped() const;
};

}  // namespace cellflow
