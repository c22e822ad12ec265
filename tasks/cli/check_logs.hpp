#pragma once

#include <memory>
#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"

namespace cellflow::cli {

/// Computes the logs, and prints the advice of `cellflow check CELL LOG...`.
void check_logs(const std::shared_ptr<const Cell>& cell, const std::vector<std::string>& logs, bool as_json);

}  // namespace cellflow::cli
