#pragma once

#include "plugins/registry/cell/cell.hpp"

namespace cellflow {

/// One meter at one state, as `cellflow calc` asks for it.
struct PointQuery {
    std::string meter;

    /// Each takes the place of the input or key of its name. With `solve`, one is the output to reach.
    std::vector<std::pair<std::string, std::string>> given;

    /// An input, or a key that is a dimension.
    std::string solve;
};

struct OperatingPoint {
    struct Figure {
        std::string name;
        double value = 0;  ///< in SI
        Quantity quantity = Quantity::dimensionless;
    };

    CellMeter meter;
    std::vector<Figure> inputs;
    std::vector<Figure> results;  ///< what was solved for comes first
    std::vector<Figure> budget;   ///< the shares of `mass_flow_uncertainty`, largest first
    Flags flags = 0;
    std::vector<std::string> reasons;
    std::vector<std::string> limits_passed;  ///< each with its value
    std::vector<std::string> warnings;

    /// The result, or else the input, of this name. Throws if there is none.
    double operator[](std::string_view name) const;
};

/// Throws InputError for a wrong cell or query, and for an input that is left without a value.
/// A target that no single value reaches is not wrong input: it gives a bad point, `not_converged`.
OperatingPoint calculate(CellSource source, const Registry& registry, const PointQuery& query);

}  // namespace cellflow
