#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/engine/engine.hpp"

namespace cellflow {

/// The runners whose results a summary shows, each with its label. A meter that has had both live and replayed rows
/// has two: "intake" and "intake (replayed)".
std::vector<std::pair<std::string, const MeterRunner*>> labelled_runners(const EngineMeter& meter);

/// Whether the reading is taken as an absolute pressure, and has no barometer.
bool may_be_gauge_pressure(const Reading& reading, const Model& model);

/// Collects the doubts of values that are uncertain, and gives one warning for each cause. A fault in a stream's times
/// is one cause, however many meters it reaches.
class DoubtWarnings {
public:
    /// `label` names the value, as in "intake.total_mass".
    void add(const CellMeter& meter, const std::string& label, const Doubt& doubt);
    void add_totals(const std::string& label, const MeterRunner& runner);

    /// Each warning has the size of the doubt, its first time, and what helps. `timing` are the faults in the streams'
    /// times, which get a warning even if they have lowered no value.
    std::vector<std::string> sentences(const Cell& cell, TimingProblems timing = {}) const;

private:
    struct Worst {
        const CellMeter* meter = nullptr;
        std::string label;
        DoubtCause cause;
        double share = 0;
    };

    std::map<std::pair<std::string, std::string>, Worst> causes_;  ///< by the stream or the meter, and the cause's name
};

}  // namespace cellflow
