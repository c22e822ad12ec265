#pragma once

#include <string_view>

namespace cellflow {

/// The release, as MAJOR.MINOR.PATCH.
std::string_view version();

}  // namespace cellflow
