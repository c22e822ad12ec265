#pragma once

#include <string>
#include <vector>

#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/cell/operating_point.hpp"

namespace cellflow::testing {

using Given = std::vector<std::pair<std::string, std::string>>;

/// The cell with this text, as "cell.toml".
Cell cell_of(const std::string& text, Purpose purpose = Purpose::run);

/// What `calc` gives for a meter with these keys. Other sections may follow them.
OperatingPoint point_of(const std::string& keys, const Given& given, const std::string& solve = "");

/// A value as a cell file takes it, with all its digits: with_unit(0.1, "m").
std::string with_unit(double value, std::string_view unit);

/// Its quality and reasons as the result table has them: "uncertain reynolds".
std::string status_of(const OperatingPoint& point);

}  // namespace cellflow::testing
