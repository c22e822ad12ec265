#pragma once

#include "tasks/lib/engine/engine.hpp"

namespace cellflow {

/// The runners whose results a summary shows, each with its label. A meter that has had both live and replayed rows
/// has two: "intake" and "intake (replayed)".
std::vector<std::pair<std::string, const MeterRunner*>> labelled_runners(const EngineMeter& meter);

/// The status of all of a meter's totals together: "good", or "uncertain" and the reasons.
std::string status_of_totals(const Totals& totals);

/// One sentence for each fault that has affected the totals, with the key of the cell file that would settle it.
std::vector<std::string> total_advice(const CellMeter& meter, const Totals& totals);

}  // namespace cellflow
