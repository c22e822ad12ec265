#include "tasks/lib/engine/row_status.hpp"

#include <algorithm>

namespace cellflow {

Flags row_flags(const Frame& frame, std::size_t row) {
    Flags flags = frame.row_flags.empty() ? 0 : frame.row_flags[row];
    for (const Column& column : frame.columns) flags |= column.is_total ? 0 : column.flags_at(row);
    return flags & ~flag::no_sample;
}

Flags flags_of_totals(const Frame& frame, std::size_t row) {
    Flags flags = 0;
    for (const Column& column : frame.columns) flags |= column.is_total ? column.flags_at(row) : 0;
    return flags;
}

bool has_totals(const std::vector<Column>& columns) { return std::ranges::any_of(columns, &Column::is_total); }

std::string total_status(Flags flags) {
    std::string reasons;
    for (const Flags reason : {flag::gap, flag::clock, flag::input}) {
        if (has(flags, reason)) reasons += " " + reason_names(reason)[0];
    }
    return std::string(name_of(reasons.empty() ? Quality::good : Quality::uncertain)) + reasons;
}

std::vector<std::string> row_reasons_with_limits(const Frame& frame, std::size_t row) {
    std::vector<std::string> reasons = row_reasons(frame, row);
    for (const Fault& limit : frame.limits) {
        if (limit.flags[row] == 0) continue;
        std::erase(reasons, "limit");
        reasons.push_back("limit:" + limit.input);
    }
    return reasons;
}

std::vector<std::string> row_reasons(const Frame& frame, std::size_t row) {
    Flags own = row_flags(frame, row);
    for (const Fault& fault : frame.faults) own &= ~fault.flags[row];
    std::vector<std::string> reasons = reason_names(own);
    for (const Fault& fault : frame.faults) {
        for (const std::string& reason : reason_names(fault.flags[row])) reasons.push_back(reason + ":" + fault.input);
    }
    return reasons;
}

std::string row_status(const Frame& frame, std::size_t row) {
    std::string status(name_of(quality_of(row_flags(frame, row))));
    for (const std::string& reason : row_reasons(frame, row)) status += " " + reason;
    return status;
}

}  // namespace cellflow
