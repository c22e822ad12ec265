#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"
#include "tasks/replay/flow_control.hpp"

namespace cellflow {

/// Publishes a replay's frames under FlowControl. Every call throws if a task or a recorder dies, or loses a frame.
class ReplayPublisher {
public:
    /// Waits a few seconds for all of the cell's processes to be running. Throws InputError if a live source is
    /// publishing one of `streams`.
    ReplayPublisher(const CellAddress& address, const Cell& cell, const std::vector<std::string>& streams);

    /// Waits until the consumers have room for the frame.
    void publish(const std::string& stream, const Frame& frame);

    /// Returns early if a signal asks for a stop.
    void wait_until(Instant time);

    /// Returns once every result of the published frames has been computed and recorded.
    void wait_for_results();

private:
    void receive(std::chrono::milliseconds timeout);

    BusClient bus_;
    FlowControl flow_control_;
    std::size_t longest_chain_ = 0;  ///< in meters
};

}  // namespace cellflow
