#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "tasks/lib/advice/advisor.hpp"

namespace cellflow {

/// Computes the logs, and returns the advice of `cellflow check CELL LOG...`.
std::vector<Finding> findings_in(const std::shared_ptr<const Cell>& cell, LogSet& logs, const Warn& warn,
                                 const std::function<void(double)>& take_progress);

/// What `check --json` prints.
std::string findings_json(const std::vector<Finding>& findings);

}  // namespace cellflow
