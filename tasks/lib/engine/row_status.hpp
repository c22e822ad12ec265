#pragma once

#include <string>
#include <vector>

#include "conversions/status.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// A row's flags. The flags of its totals are not among them.
Flags row_flags(const Frame& frame, std::size_t row);

/// A row's reasons: "reynolds", or with the input at fault, "stale:pressure".
std::vector<std::string> row_reasons(const Frame& frame, std::size_t row);

/// The same for people, with the name of a limit of the method: "limit:oxygen_shortfall".
std::vector<std::string> row_reasons_with_limits(const Frame& frame, std::size_t row);

/// The quality, then the reasons: "good", "uncertain reynolds", "bad stale:pressure missing:temperature".
std::string row_status(const Frame& frame, std::size_t row);

bool has_totals(const std::vector<Column>& columns);

/// The flags of all of a row's totals together.
Flags flags_of_totals(const Frame& frame, std::size_t row);

/// The status of a total: "good", or "uncertain" and the reasons, as in "uncertain gap clock". A total is never bad, so
/// flags that come from a bad row are ignored.
std::string total_status(Flags flags);

}  // namespace cellflow
