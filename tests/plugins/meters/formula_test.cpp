#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

namespace cellflow::testing {
namespace {

std::string formula_of_x(const std::string& expression) {
    return "type = 'formula'\ninputs.x = 'daq.x'\nformulas.y = { expression = \"" + expression + "\", unit = '1' }\n";
}

TEST_CASE("formula: inputs arrive in their own units, and formulas use each other in any order") {
    const auto point = point_of(R"(type = "formula"
        constants = { k = 2 }
        inputs = { t = { from = "daq.t", as = "degF" }, air = { from = "daq.air", as = "lb/h" }, density = "2 kg/m3" }
        formulas.corrected = { expression = "air * factor", unit = "lb/h" }
        formulas.factor = { expression = "k + t / 106", unit = "1" })",
                                {{"t", "100 degC"}, {"air", "3 kg/s"}});
    CHECK(point["factor"] == within(4, 1e-14));
    CHECK(point["corrected"] == within(12, 1e-14));
    CHECK(point["mass_flow"] == point["corrected"]);
    CHECK(point["volume_flow"] == within(6, 1e-14));
}

TEST_CASE("formula: division by zero is a bad row, even where it would vanish from the result") {
    for (const char* expression : {"1 / x", "min(1 / x, 5)", "ln(x)", "sqrt(x - 1) > 0"}) {
        CHECK(status_of(point_of(formula_of_x(expression), {{"x", "0"}})) == "bad invalid");
    }
    CHECK(point_of(formula_of_x("x == 0 ? 7 : 1 / x"), {{"x", "0"}})["y"] == 7);
}

TEST_CASE("formula: a mistake is shown at its place") {
    const auto errors = [](const std::string& keys) { return refusal([&] { cell_of("[meter.m]\n" + keys); }); };
    CHECK(errors(formula_of_x("2 * xx")) ==
          Has{"cell.toml:4:34: meter.m.formulas.y.expression: unknown name 'xx'; did you mean 'x'?"});
    CHECK(errors(formula_of_x("x + * 2")) == Has{"cell.toml:4:34: meter.m.formulas.y.expression: syntax error"});
    CHECK(errors(formula_of_x("(x + 2")) == Has{"syntax error"});
    CHECK(errors(formula_of_x("log(x)")) == Has{"write ln or log10"});
    CHECK(errors(formula_of_x("x * 1,5")) == Has{"decimal point"});
    CHECK(errors(formula_of_x("x = 1")) == Has{"to compare, write =="});
    CHECK(errors(formula_of_x(std::string(9000, '(') + "x")) == Has{"4000 characters"});
    CHECK(errors(formula_of_x("z") + "formulas.z = { expression = 'y', unit = '1' }") == Has{"a loop: y -> z -> y"});
}

TEST_CASE("formula: runs backwards too") {
    CHECK(point_of(formula_of_x("x^3 + 1"), {{"y", "-26"}}, "x")["x"] == within(-3, 1e-13));
    CHECK(status_of(point_of(formula_of_x("x^2"), {{"y", "4"}}, "x")) == "bad not_converged");
}

const std::string milliamps = "type = 'curve'\nunit = 'L/min'\ninputs.signal = { from = 'daq.i', as = 'mA' }\n";

TEST_CASE("curve: a table is followed in straight lines, and is uncertain beyond its ends") {
    const auto at = [](const char* signal) {
        return point_of(milliamps + "points = [[4, 0], [12, 60], [20, 180]]", {{"signal", signal}});
    };
    CHECK(at("0.016 A")["volume_flow"] == within(2e-3, 1e-14));
    CHECK(status_of(at("20 mA")) == "good");
    CHECK(at("20.8 mA")["volume_flow"] == within(3.2e-3, 1e-14));
    CHECK(status_of(at("20.8 mA")) == "uncertain calibration");
    CHECK(status_of(at("3.7 mA")) == "uncertain reverse calibration");
}

TEST_CASE("curve: a polynomial has its constant first") {
    CHECK(point_of(milliamps + "polynomial = [6, 0, 0.5]", {{"signal", "6 mA"}})["volume_flow"] == within(4e-4, 1e-14));
}

TEST_CASE("curve: a table that does not strictly rise is refused") {
    const auto errors = [](const char* points) {
        return refusal([&] { cell_of("[meter.m]\n" + milliamps + points); });
    };
    CHECK(errors("points = [[4, 0], [4, 1]]") == Has{"must strictly rise, but point 2"});
    CHECK(errors("points = [[4, 0], [8, 9], [12, 8]]") == Has{"both rises and falls"});
    CHECK(errors("polynomial = [0, 100, -10]\ncalibrated_range = [0, 8]") == Has{"both rises and falls"});
}

}  // namespace
}  // namespace cellflow::testing
