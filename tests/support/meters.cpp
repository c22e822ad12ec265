#include "tests/support/meters.hpp"

#include <fmt/format.h>

namespace cellflow::testing {

Cell cell_of(const std::string& text, Purpose purpose) {
    return build_cell(CellSource::parse(text, "cell.toml"), builtin_types(), purpose);
}

OperatingPoint point_of(const std::string& keys, const Given& given, const std::string& solve) {
    return calculate(CellSource::parse("[meter.m]\n" + keys, "cell.toml"), builtin_types(), {"m", given, solve});
}

std::string with_unit(double value, std::string_view unit) { return fmt::format("{} {}", value, unit); }

std::string status_of(const OperatingPoint& point) {
    std::string status(name_of(quality_of(point.flags)));
    for (const std::string& reason : point.reasons) status += " " + reason;
    return status;
}

}  // namespace cellflow::testing
