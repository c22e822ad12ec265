#pragma once

#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/advice/finding.hpp"
#include "tasks/lib/advice/sampled_rows.hpp"
#include "tasks/lib/advice/variable_traces.hpp"

namespace cellflow {

/// Looks for the delay of each analyser, and of each input from another stream than its meter's trigger.
class DelayAdvice {
public:
    /// The cell must outlive this object.
    explicit DelayAdvice(const Cell& cell);

    /// Takes the frames of measured streams and of meters alike.
    void take(const std::string& stream, const Frame& frame) { traces_.take(stream, frame); }

    /// One finding for each such input of this meter.
    std::vector<Finding> findings(const CellMeter& meter, const SampledRows& rows) const;

private:
    bool is_searched(const CellMeter& meter, std::size_t reading) const;
    Finding finding(const CellMeter& meter, std::size_t reading, const SampledRows& rows) const;

    const Cell& cell_;
    VariableTraces traces_;
};

}  // namespace cellflow
