#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/frame_validator.hpp"
#include "tasks/lib/bus/peers.hpp"
#include "tasks/lib/engine/engine.hpp"

namespace cellflow {

/// Decides when rows have waited long enough for a stream that sends nothing.
///
/// The task then publishes a `silent` event. The event releases the rows, and a recording keeps it, so a recomputation
/// releases the same rows at the same point.
class SilenceTimer {
public:
    /// Rows wait this long for a live source, and in addition for as long as an input lags. A source that samples more
    /// slowly is not waited for.
    static constexpr std::chrono::seconds timeout{2};

    /// Takes note that a frame or an event has arrived.
    void take(const ReceivedFrame& received);

    /// Of the streams that rows are waiting for, returns those whose timeout has passed. A stream that is sure to come
    /// has no timeout: a stream that is being replayed, or the results of a task that is running. But a replay
    /// from a pipe may pause for any time, so its suspect rows do time out.
    std::vector<std::string> find_timed_out(const Engine& engine, const Peers& peers, Instant now);

private:
    std::map<std::string, Instant> waiting_since_;
    std::set<std::string> replayed_streams_;
    bool replays_a_pipe_ = false;
};

}  // namespace cellflow
