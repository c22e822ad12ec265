#pragma once

#include <map>
#include <string>
#include <string_view>

namespace cellflow::testing {

/// Each gives any bytes to a parser, and returns whether it took them. It may refuse them, and do nothing worse.
const std::map<std::string, bool (*)(std::string_view)>& fuzz_targets();

}  // namespace cellflow::testing
