#include <fmt/format.h>

#include <map>
#include <regex>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

namespace cellflow::testing {
namespace {

constexpr double inch = 0.0254;
constexpr double foot = 0.3048;
constexpr double pound = 0.45359237;
constexpr double pascals_in_psi = pound * 9.80665 / (inch * inch);

/// The same quantity in the other system is `scale` times the number, plus `offset`. These are the units' definitions.
struct Counterpart {
    std::string unit;
    double scale = 1;
    double offset = 0;
};

const std::map<std::string, Counterpart> counterparts = {{"mm", {"in", 1e-3 / inch}},
                                                         {"m", {"ft", 1 / foot}},
                                                         {"in", {"mm", 25.4}},
                                                         {"m2", {"in2", 1 / (inch * inch)}},
                                                         {"m3", {"ft3", 1 / (foot * foot * foot)}},
                                                         {"m3/s", {"cfm", 60 / (foot * foot * foot)}},
                                                         {"L/min", {"gpm", 1e-3 / (231 * inch * inch * inch)}},
                                                         {"pulses/L", {"pulses/gal", 231e3 * inch* inch* inch}},
                                                         {"kPa", {"psi", 1e3 / pascals_in_psi}},
                                                         {"bar", {"psi", 1e5 / pascals_in_psi}},
                                                         {"Pa", {"psi", 1 / pascals_in_psi}},
                                                         {"degC", {"degF", 1.8, 32}},
                                                         {"K", {"degR", 1.8}},
                                                         {"kg/m3", {"lb/ft3", foot* foot* foot / pound}},
                                                         {"lb/min", {"kg/h", 60 * pound}},
                                                         {"cP", {"lb/ft/s", 1e-3 * foot / pound}},
                                                         {"kg/h", {"lb/min", 1 / (60 * pound)}},
                                                         {"kg/s", {"lb/h", 3600 / pound}}};

/// A sample with each streamed input as a constant, at its typical value.
std::string with_constants(const std::string& sample) {
    return std::regex_replace(sample, std::regex(R"("\w+\.\w+"([^#\n]*)#.*typically (.*))"), R"("$2"$1)");
}

std::string in_other_units(std::string text) {
    std::string result;
    const std::regex value(R"re("([-0-9.e]+) ([^"]+)")re");
    for (std::smatch found; std::regex_search(text, found, value); text = found.suffix()) {
        const auto other = counterparts.find(found[2]);
        result += found.prefix();
        if (other == counterparts.end()) {
            result += found[0];
        } else {
            const auto& [unit, scale, offset] = other->second;
            result += '"' + with_unit(std::stod(found[1]) * scale + offset, unit) + '"';
        }
    }
    return result + text;
}

TEST_CASE("every type: its sample in US units and in SI agree to 1e-12") {
    for (const std::string& type : builtin_types().names()) {
        CAPTURE(type);
        if (builtin_types().find(type)->has_free_inputs) continue;  // the user gives those their units
        const std::string text = with_constants(builtin_types().find(type)->sample);
        const auto point_in = [](const std::string& cell) {
            return calculate(CellSource::parse(cell, "sample"), builtin_types(),
                             {cell_of(cell, Purpose::explain).meters[0].name});
        };
        REQUIRE(in_other_units(text) != text);
        const OperatingPoint one = point_in(text);
        const OperatingPoint other = point_in(in_other_units(text));
        CHECK(status_of(other) == "good");
        for (const auto& result : one.results) {
            CAPTURE(result.name);
            CHECK(std::abs(other[result.name] - result.value) <= 1e-12 * std::abs(result.value));
        }
    }
}

}  // namespace
}  // namespace cellflow::testing
