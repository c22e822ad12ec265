#pragma once

#include <string>
#include <vector>

#include "conversions/status.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// The flags of all a row's columns together.
Flags row_flags(const Frame& frame, std::size_t row);

/// A row's reasons: "reynolds", or with the input at fault, "stale:pressure".
std::vector<std::string> row_reasons(const Frame& frame, std::size_t row);

/// The quality, then the reasons: "good", "uncertain reynolds", "bad stale:pressure missing:temperature".
std::string row_status(const Frame& frame, std::size_t row);

}  // namespace cellflow
