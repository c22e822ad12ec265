#pragma once

#include <memory>

#include "tasks/hub/start_gate.hpp"
#include "tasks/lib/bus/cell_address.hpp"

namespace cellflow {

/// Passes every message from the publishers to the subscribers, in one order, for as long as this object exists.
class Hub {
public:
    /// Throws if an endpoint is taken or the keys do not fit.
    explicit Hub(const CellAddress& address);
    ~Hub();

    /// At first the hub passes on only the protocol's own messages, and holds the others.
    void set_passing(Passing passing);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow
