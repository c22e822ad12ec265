#include "conversions/version.hpp"

namespace cellflow {

std::string_view version() { return CELLFLOW_VERSION; }

}  // namespace cellflow
