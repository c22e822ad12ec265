#pragma once

#include "plugins/registry/meter.hpp"

namespace cellflow {

/// A calibrated coefficient against the Reynolds number of the very flow that it gives. Straight lines join the
/// points, so each piece solves in closed form. Beyond the ends the outermost value holds.
class ReynoldsTable {
public:
    /// Whether the flow is in proportion to the coefficient (C), or to its inverse (a K-factor).
    enum class Flow { times, over };

    /// Reads `[[Re, value], …]`. Nothing if it is wrong, which has then been reported.
    static std::optional<ReynoldsTable> read(const Setting& setting, Quantity quantity, Flow flow);

    /// The coefficient, given the Reynolds number that the flow would have if that were 1.
    double solve(double unit_reynolds) const;

    Limit limit() const { return {"reynolds", table_.domain(), flag::calibration}; }

private:
    ReynoldsTable(Table table, Flow flow) : table_(std::move(table)), flow_(flow) {}

    double unit_reynolds_at(const Point& point) const {
        return flow_ == Flow::times ? point.x / point.y : point.x * point.y;
    }

    Table table_;
    Flow flow_;
};

}  // namespace cellflow
