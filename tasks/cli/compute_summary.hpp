#pragma once

#include "tasks/lib/engine/engine.hpp"

namespace cellflow::cli {

/// Prints each meter's rows and totals to standard error.
void print_summary(const Engine& engine);

}  // namespace cellflow::cli
