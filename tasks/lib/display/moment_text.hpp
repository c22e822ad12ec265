#pragma once

#include <cstdint>
#include <string>

#include "plugins/registry/cell/cell.hpp"

/// Times as people read them.
namespace cellflow {

/// "2026-03-31T16:05:00+02:00", to the second. A cell has a zone if its streams state one, and agree on it. Otherwise
/// the time is in UTC, and ends with Z.
std::string date_text(std::int64_t time_ns, const Cell& cell);

/// Whether a time is so large that it must count from 1970.
bool is_date(std::int64_t time_ns);

/// A date as above, or else "12.4 s".
std::string moment_text(std::int64_t time_ns, const Cell& cell);

/// "30 s", "1.25 s"
std::string duration_text(double seconds);

}  // namespace cellflow
