#pragma once

#include <string>

#include "conversions/status.hpp"
#include "proto/doubt.hpp"
#include "tasks/lib/display/json.hpp"
#include "tasks/lib/display/moment_text.hpp"

/// A doubt as people and programs get it.
namespace cellflow {

/// "good", "uncertain gap", "bad missing"
std::string status_text(Flags flags);

/// The same, but an uncertain value has its doubt and the main causes in place of the words:
/// "uncertain: 1.2 % in doubt (reynolds 1.1 %, from 12.4 s)".
std::string status_with_doubt(Flags flags, const Doubt& doubt, const Cell& cell);

/// "1.2 %", or "an unknown share" for a share that has no bound.
std::string share_text(double share);

/// Sets the fields `doubt` and `causes`.
Json& set_doubt(Json& json, const Doubt& doubt);

}  // namespace cellflow
