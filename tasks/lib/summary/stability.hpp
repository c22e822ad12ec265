#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/units.hpp"
#include "plugins/registry/cell/cell.hpp"
#include "plugins/registry/timeline.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/engine/standstill_finder.hpp"

namespace cellflow {

/// "intake.mass_flow within 0.5 % for 10 s", or "dyno.speed within 5 rpm of 1500 rpm for 10 s".
///
/// It is met while every sample of the last stretch of data time lies within the tolerance of the given value, or else
/// of those samples' mean. A bad row or a gap starts the stretch again. A signal that is frozen, or that is computed
/// from a frozen signal, is not stable.
class StabilityCriterion {
public:
    /// Throws InputError.
    StabilityCriterion(const std::string& text, const Cell& cell);

    const std::string& stream() const { return variable_.stream; }

    /// Throws InputError if the variable's unit does not fit the criterion.
    void take(const Frame& frame);
    /// The samples have stopped.
    void forget() { samples_.clear(); }

    /// Empty while the criterion is met. `alarms` are those of the cell.
    std::string why_unmet(const std::vector<Alarm>& alarms = {}) const;

private:
    /// The time, and the value. The value is NaN if the sample is bad.
    using Sample = std::pair<std::int64_t, double>;

    void add(const Sample& sample, const RowTime& time);
    void read_unit(const std::string& unit_text);

    std::string text_;
    Source variable_;
    std::set<std::string> sensors_;  ///< the variable, and all that it is computed from
    std::string tolerance_text_;
    std::string target_text_;
    UnitContext units_;
    std::vector<double> failed_values_;
    std::int64_t duration_ns_ = 0;
    bool holds_ = false;

    // These three are in the variable's own unit.
    std::optional<std::string> unit_text_;
    double tolerance_ = 0;
    std::optional<double> target_;
    bool is_relative_ = false;

    SampleTimeline<Sample> timeline_;
    bool replayed_ = false;
    std::deque<Sample> samples_;
    std::optional<StandstillFinder> standstill_;  ///< not set where the signal may stand still, or a key decides
};

}  // namespace cellflow
