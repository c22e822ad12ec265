#pragma once

#include "plugins/registry/cell/operating_point.hpp"

namespace cellflow {

/// Rewrites a meter's table so that it states a PointQuery: given values become constants, and `solve` is set.
/// The meter is then built and checked like any other.
class PointTable {
public:
    /// Throws InputError for a query that does not fit the meter.
    PointTable(CellSource& source, Registry registry, const PointQuery& query);

    /// The key to solve for, if `solve` names one; the table does not hold the target then.
    const std::optional<Key>& dimension() const { return dimension_; }
    const std::pair<std::string, std::string>& target() const { return target_.value(); }

private:
    bool is_input(const std::string& name) const;
    void keep_units_of_free_inputs(const CellSource& source, const Registry& registry);
    void free_for_solving(const PointQuery& query);
    void bind(const std::string& name, const std::string& value);

    Node& table_;
    std::shared_ptr<const MeterType> type_;
    std::optional<Key> dimension_;
    std::optional<std::pair<std::string, std::string>> target_;
};

}  // namespace cellflow
