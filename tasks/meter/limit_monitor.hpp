#pragma once

#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/bus/arrival_pace.hpp"

namespace cellflow {

/// Turns the rows of a task's limits into alarms. The engine decides when a limit trips; this class adds what depends
/// on the clock, which is that a limit without rows is not being checked.
class LimitMonitor {
public:
    /// From now on, monitors the limits of this task. A limit that stays keeps its state.
    void follow(const Cell& cell, const std::string& task, Instant now);

    /// Takes any meter's results. Returns whether a limit has just tripped.
    bool take(const std::string& meter, const Frame& frame, Instant now);

    /// A trip stays in `alarms` until the second call after it, so that even the shortest trip is reported.
    void age_trips();

    /// An operator has cleared the alarms. A trip whose input has stopped cannot end by itself, so it ends now.
    void clear(Instant now);

    std::vector<Alarm> alarms(Instant now) const;

private:
    struct Trip {
        bool is_active = false;
        int periods_to_report = 0;
    };

    struct Limit {
        LimitSettings settings;
        std::string input;
        Clock::duration max_age{};
        Trip live;
        Trip replayed;
        std::string bad_status;  ///< of the last row; empty if that row was not bad
        bool has_ended = false;
        Instant last_row;
        ArrivalPace pace;

        bool is_stale(Instant now) const;
    };

    std::map<std::string, Limit> limits_;
};

}  // namespace cellflow
