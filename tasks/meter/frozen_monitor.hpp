#pragma once

#include <string>
#include <vector>

#include "tasks/lib/engine/sensor_signals.hpp"

namespace cellflow {

/// Raises a warning for each measured input of a task's meters that is frozen. No result depends on this class.
class FrozenMonitor {
public:
    void follow(const Cell& cell, const std::string& task) {
        live_ = SensorSignals(cell, task, live_);
        replayed_ = SensorSignals(cell, task, replayed_);
    }

    void take(const std::string& stream, const Frame& frame) {
        (frame.replayed ? replayed_ : live_).take(stream, frame);
    }

    /// The subject of each is the variable, as STREAM.VARIABLE.
    std::vector<Alarm> alarms() const;

private:
    SensorSignals live_;
    SensorSignals replayed_;
};

}  // namespace cellflow
