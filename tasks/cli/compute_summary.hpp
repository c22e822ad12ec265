#pragma once

#include "tasks/lib/engine/engine.hpp"

namespace cellflow::cli {

/// Prints each meter's rows and totals to standard error, after a warning for each total that is not good.
void print_summary(const Engine& engine);

}  // namespace cellflow::cli
