#pragma once

#include "proto/health.hpp"
#include "tasks/cli/columns.hpp"

namespace cellflow::cli {

/// A heading and a row for each process, as `status` and `watch` show them.
Rows health_rows(const std::vector<Health>& table);

/// The same for the sources and sinks that those processes run.
Rows link_rows(const std::vector<Health>& table);

}  // namespace cellflow::cli
