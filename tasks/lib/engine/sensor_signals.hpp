#pragma once

#include <map>
#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/standstill_finder.hpp"

namespace cellflow {

/// Whether a measured reading of this model is a weight or a count, which stands still whenever nothing flows.
bool is_amount(const Reading& reading, const Model& model);

/// A measured variable that a meter reads, and the times in which it has stood still.
struct SensorSignal {
    std::string meter;  ///< the first that reads it; one with totals, if there is one
    ColumnReader reader;
    bool rests_at_any_value = false;  ///< as `is_amount` says
    StandstillFinder finder;
    std::vector<Standstill> ended;  ///< with the times that the source published
    double greatest = -HUGE_VAL;    ///< up to the last end

    /// Whether the signal is frozen at its last sample: by its `frozen_after`, or else by a guess.
    bool is_frozen() const;

    /// Ends any standstill, because the signal's source has ended.
    void end();
};

/// Follows the measured variables of a cell's meters, each variable once.
class SensorSignals {
public:
    SensorSignals() = default;
    /// With a task, only the variables of that task's meters. `earlier` passes on what it knows of the same variables.
    explicit SensorSignals(const Cell& cell, const std::string& task = "", const SensorSignals& earlier = {});

    void take(const std::string& stream, const Frame& frame);

    /// By stream.
    std::map<std::string, std::vector<SensorSignal>> signals;

    /// Null if no signal is read in this way.
    const SensorSignal* find(const ColumnReader& reader) const;

private:
    void take_rows(const Frame& frame, SensorSignal& signal);

    std::vector<double> values_;
};

}  // namespace cellflow
