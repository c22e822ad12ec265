#pragma once

#include <map>
#include <string>
#include <vector>

#include "plugins/registry/cell/test_section.hpp"
#include "tasks/lib/advice/variable_traces.hpp"

namespace cellflow {

/// The signals that the checks of a test need row by row. It keeps none unless the cell file asks for such a check.
class TestSignals {
public:
    /// The cell must outlive this object. `reference_fault` says why the logs lack the reference cycle, if they do.
    TestSignals(const Cell& cell, std::string reference_fault);

    /// Takes the frames of the logs and of the meters. Throws InputError for a unit that does not fit.
    void take(const std::string& stream, const Frame& frame);
    /// Takes each meter's evaluated rows.
    void observe(const CellMeter& meter, std::span<const std::int64_t> time_ns, Block& rows);
    /// Call this after the last row.
    void finish();

    /// The variables of the reference cycle, and the flows of the particulate sampler by `totalled_as`.
    const Trace& operator[](const Source& variable) const { return traces_[variable]; }

    /// Why the engine cannot be compared with the reference cycle; empty if it can.
    const std::string& reference_fault() const { return reference_fault_; }

    Trace speed;
    Trace torque;
    Trace power;  ///< without motoring

    /// An input with a `full_scale`, or an analyser with a `range`. A share of 1 or more is at or above that top.
    struct RangedInput {
        std::size_t reading = 0;
        std::string label;
        Trace share_of_top{true};
    };
    std::map<std::string, std::vector<RangedInput>> ranged;  ///< by meter

private:
    VariableTraces traces_;
    std::string reference_fault_;
    const CellMeter* engine_ = nullptr;  ///< set if it is compared with a reference cycle
};

/// The measured variables of the cell's reference cycle.
std::vector<Source> reference_variables(const Cell& cell);

}  // namespace cellflow
