#pragma once

#include <memory>

#include "tasks/lib/bus/cell_address.hpp"

namespace cellflow {

/// Messages that the hub keeps for one subscriber. Beyond that, a slow subscriber loses its own and stalls nobody.
inline constexpr int hub_queue_length = 20'000;

/// Passes every message from the publishers to the subscribers, in one order, for as long as it exists.
class Hub {
public:
    /// Throws if an endpoint is taken or the keys do not fit.
    explicit Hub(const MeetingPlace& place);
    ~Hub();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow
