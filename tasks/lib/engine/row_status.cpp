#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {

Flags row_flags(const Frame& frame, std::size_t row) {
    Flags flags = 0;
    for (const Column& column : frame.columns) flags |= column.flags_at(row);
    return flags & ~flag::no_sample;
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
