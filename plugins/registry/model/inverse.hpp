#pragma once

#include <string>
#include <vector>

#include "plugins/registry/model/equations.hpp"
#include "plugins/registry/model/roots.hpp"

namespace cellflow {

/// Runs any meter backwards: finds the input at which an output reaches its target.
struct Inverse {
    Slot unknown;
    Search search;
    bool unknown_is_signal = false;

    Slot target;  ///< the value that is to be reached
    Slot result;  ///< the output that is to reach it
    bool result_is_mirrored = false;
    Slot sign;

    std::vector<Slot> known;  ///< every other input

    /// Writes `unknown` for each row, or flags the row. `trials` is a spare Block of the same layout.
    void solve(Block& rows, const Equations& equations, Block& trials) const;

    Root solve_row(Block& rows, std::size_t row, const Equations& equations, Block& trials) const;
};

}  // namespace cellflow
