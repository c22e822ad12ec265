#pragma once

#include <map>
#include <set>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/arrival_pace.hpp"
#include "tasks/lib/bus/frame_validator.hpp"
#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// Checks whether a task's inputs are arriving, and names those that are not. No result depends on this class.
///
/// An input that has never arrived is usually misspelt, so the message names the most similar variable that did arrive.
class InputMonitor {
public:
    /// From now on, monitors those inputs of the task's meters that come from other processes.
    void follow(const Cell& cell, const std::string& task, Instant now);

    void take(const ReceivedFrame& received, Instant now);

    /// Logs each input that has stopped or has come back since the last call. Returns all inputs that are silent.
    std::vector<std::string> find_silent_inputs(Instant now);

    /// The streams that a live source is publishing now, as far as their pace shows.
    std::vector<std::string> live_streams(Instant now) const;

    /// Whether the task should listen to every stream for now, to learn which variable names are in use.
    bool wants_all_streams(Instant now) const;

private:
    struct MonitoredInput {
        std::string variable;
        Clock::duration max_age{};
        bool seen = false;  ///< a sample has arrived since the last call of `find_silent_inputs`
        std::optional<Instant> last_seen;
        ArrivalPace pace;
        bool reported = false;
    };

    void report_absent(const std::string& stream, const MonitoredInput& input) const;

    std::map<std::string, std::vector<MonitoredInput>, std::less<>> inputs_;
    std::map<std::string, ArrivalPace, std::less<>> live_paces_;  ///< of the live frames of each measured stream
    std::set<std::string> arrived_;  ///< each "stream.variable" on the bus; collected only while an input never came
    std::size_t never_seen_ = 0;
    Instant began_;
    std::optional<Instant> first_traffic_;
};

}  // namespace cellflow
