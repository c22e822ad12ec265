#include <fmt/format.h>

#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

int convert_value(const Arguments& arguments) {
    const Value value = convert(arguments["VALUE"], arguments["UNIT"]);
    if (value.unit.assumed_water_column) {
        std::fputs("warning: inH2O is taken at 60 °F; say which it is with inH2O@4C, inH2O@60F or inH2O@68F\n", stderr);
    }
    // Fourteen digits are all that survive the two conversions.
    print_now(fmt::format("{:.14g} {}\n", value.number, printable(arguments["UNIT"])));
    return 0;
}

}  // namespace

Subcommand convert_subcommand() {
    return {"convert",
            "Express a value in another unit; standard volumes are at 20 °C and 101.325 kPa",
            {positional("VALUE", "a number with its unit"), positional("UNIT", "the unit to express it in")},
            {R"(cellflow convert "8 inH2O@4C" Pa)", R"(cellflow convert "100 scfm" Nm3/h)"},
            convert_value};
}

}  // namespace cellflow::cli
