#pragma once

#include <optional>
#include <vector>

#include "tasks/lib/advice/finding.hpp"
#include "tasks/lib/advice/sampled_rows.hpp"
#include "tasks/lib/engine/sensor_signals.hpp"

/// The findings that tell of a total which is `good` and yet may be wrong.
namespace cellflow {

/// The signal's `frozen` and `clipped` findings. `standstills` have the times of the rows of `signal.meter`.
std::vector<Finding> standstill_findings(const SensorSignal& signal, std::vector<Standstill> standstills,
                                         const SampledRows& rows, const Cell& cell);

/// A finding if the meter's cutoff removes more than its tolerance from a total.
std::optional<Finding> cutoff_finding(const CellMeter& meter, const Cell& cell, const SensorSignals& signals,
                                      const SampledRows& rows);

/// A key with a value, as a cell file has it: `delay = "3.4 s"`, or `cutoff = 3` for a value with no unit.
std::string key_text(std::string_view key, const std::string& value);

}  // namespace cellflow
