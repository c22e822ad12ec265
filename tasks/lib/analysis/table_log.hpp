#pragma once

#include <vector>

#include "tasks/lib/analysis/tables.hpp"
#include "tasks/lib/formats/log_set.hpp"

namespace cellflow {

/// The request's tables as logs. The request must outlive them. Throws InputError if it has no log at all.
std::vector<MemoryLog> logs_in_memory(const LogRequest& request);

}  // namespace cellflow
