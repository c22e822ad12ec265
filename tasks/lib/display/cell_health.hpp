#pragma once

#include <string>
#include <vector>

#include "tasks/lib/bus/cell_alarms.hpp"
#include "tasks/lib/display/latest_results.hpp"

namespace cellflow {

/// The sentence with which every display of a cell begins, and the state that gives it its colour.
struct CellHealth {
    MeterState state = MeterState::good;
    std::string sentence;
};

/// Names the worst thing: an alarm, then a meter that is not good, then a total that is in doubt.
CellHealth cell_health(const Cell& cell, bool is_connected, const CellAlarms& alarms,
                       const std::vector<MeterView>& meters);

/// "invalid:temperature; check daq.t", or empty if the meter is good.
std::string cause_text(const MeterView& meter);

}  // namespace cellflow
