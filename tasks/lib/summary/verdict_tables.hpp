#pragma once

#include <string>

#include "tasks/lib/summary/checks/check.hpp"
#include "tasks/lib/summary/interval_tables.hpp"

/// A test's checks and its verdict, as JSON and for people.
namespace cellflow {

/// Sets the fields `verdict`, `checks` and `not_checked`.
Json& set_verdict(Json& json, const TestVerdict& verdict);

/// A row for each check. Where one subject passes in several intervals, only the one nearest to its limit is listed.
/// With `brief`, that also holds for the subjects of one kind of check, if they pass and have the same limits.
TextRows check_rows(const TestVerdict& verdict, Detail detail);

/// "not checked: drift needs `drift` on the analysers; ...", or empty.
std::string not_checked_text(const TestVerdict& verdict);

/// "verdict: FAIL (drift, range)"
std::string verdict_text(const TestVerdict& verdict);

inline constexpr std::string_view no_certification =
    "These are calculations after 40 CFR part 1065, and no certification.";

}  // namespace cellflow
