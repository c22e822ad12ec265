#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {
namespace {

const std::string sound_meter = R"([meter.intake]
type = "lfe"
fluid = "air"
correlation = "classic"
coefficients = [52, -0.21]
coefficient_units = "meriam"
[meter.intake.inputs]
dp = "daq.dp"
pressure = "daq.p"
temperature = "daq.t"
)";

std::string edited(const std::string& from, const std::string& to) {
    std::string text = sound_meter;
    REQUIRE(text == Has{from});
    replace_all(text, from, to);
    return text;
}

std::string errors_in(const std::string& text) {
    return refusal([&] { cell_of(text); });
}

TEST_CASE("an error gives the file, the line, the text and the nearest key, and nothing else") {
    CHECK(errors_in(edited("coefficients", "coeficients")) ==
          "cell.toml:5:1: unknown key 'coeficients' in meter.intake; did you mean 'coefficients'?\n"
          "     5 | coeficients = [52, -0.21]\n"
          "       | ^");
}

TEST_CASE("all errors are found in one pass") {
    const std::string errors = errors_in(edited("fluid = \"air\"", "fluid = 'ari'\ncutoff = '3 degC'\nreverse = true"));
    CHECK(errors == Has{"cell.toml:3:9: meter.intake.fluid: 'ari' is not known; did you mean 'air'?"});
    CHECK(errors == Has{"cell.toml:4:10: meter.intake.cutoff: 'degC' is a unit of temperature"});
    CHECK(errors == Has{"cell.toml:5:11: meter.intake.reverse: expected one of signed, zero, bad, but this is true"});
    CHECK(errors.ends_with("3 errors"));
}

TEST_CASE("each mistake is named") {
    const std::vector<std::vector<std::string>> mistakes = {
        {"\"lfe\"", "'lef'", "did you mean 'lfe'?"},
        {"[52, -0.21]", "[52]", "takes [B, C]"},
        {"[52, -0.21]", "[52, nan]", "expected a finite number"},
        {"[52, -0.21]", "'52, -0.21'", "expected a list"},
        {"coefficient_units = \"meriam\"", "", "needs the key 'coefficient_units'"},
        {"type =", "cutoff = 0.5\ntype =", "expected a pressure difference such as \"0.5 Pa\""},
        {"type =", "cutoff = 0.5 Pa\ntype =", "go in straight quotes"},
        {"type =", "outputs = { mass_flo = 'kg/h' }\ntype =", "did you mean 'mass_flow'?"},
        {"type =", "outputs = { mass_flow = 'cfm' }\ntype =", "not of mass flow"},
        {"type =", "outputs = { standard_volume_flow = 'cfm' }\ntype =", "not of standard volume flow"},
        {"type =", "outputs = ['mass_flow_uncertainty']\ntype =", "no published uncertainty"},
        {"type =", "uncertainty = '0.5'\ntype =", "expected a percentage"},
        {"type =", "standard.temperature = '15 K'\ntype =", "usually lies near 20 degC"},
        {"[meter.intake]", "fluid.oil = { type = 'liquid', specific_gravity = 835 }\n[meter.intake]", "not plausible"},
        {"[meter.intake]", "fluid.gas = { type = 'gas', molar_mass = '29 kg/mol' }\n[meter.intake]", "near 29 g/mol"},
        {"type =", "task = 'hub'\ntype =", "own processes"},
        {"type =", "solve = 'dp'\ntype =", "cannot be bound too"},
        {"temperature = \"daq.t\"", "", "needs the input 'temperature'"},
        {"temperature =", "temprature =", "no input 'temprature'; did you mean 'temperature'?"},
        {"\"daq.t\"", "'-300 degC'", "unphysical"},
        {"\"daq.t\"", "'t'", "expected \"stream.variable\""},
        {"\"daq.t\"", "'daq.t'\ndew_point = 'daq.d'\nrelative_humidity = 'daq.h'", "only one of"},
        {"\"daq.p\"", "'2 psig'", "a gauge pressure needs `ambient`"},
        {"\"daq.p\"", "{ from = 'daq.p', unit = 'psia', ambient = 'daq.b' }", "absolute already"},
        {"\"daq.dp\"", "{ from = 'daq.dp', range = ['2 Pa', '1 Pa'] }", "low below high"},
        {"\"daq.dp\"", "{ from = 'daq.dp', maxage = '1 s' }", "did you mean 'max_age'?"},
        {"[meter.intake]", "[meters.intake]", "did you mean 'meter'?"},
        {"meter.intake", "meter._intake", "starts with a letter or digit"},
        {"[meter.intake]", "[cell]\nformat = 2\n[meter.intake]", "up to format 1"},
        {"[meter.intake]", "[bus]\npublish = 'tcp://0.0.0.0:1'\nsubscribe = 'tcp://0.0.0.0:2'\n[meter.intake]",
         "insecure = true"},
    };
    for (const auto& mistake : mistakes) CHECK(errors_in(edited(mistake[0], mistake[1])) == Has{mistake[2]});
}

TEST_CASE("what has no effect is warned of, and a bare inch of water once") {
    const Cell cell = cell_of(
        edited("type =", "passages = 3\ncutoff = '1 inH2O'\ncalibrated_range = ['0 inH2O', '8 inH2O']\ntype ="));
    REQUIRE(cell.warnings.size() == 2);
    CHECK(cell.warnings[0] == Has{"inH2O is taken at 60 °F"});
    CHECK(cell.warnings[1] == Has{"passages: has no effect"});
}

TEST_CASE("a meter asks only for what its outputs need") {
    const Cell cell = cell_of(
        "[meter.m]\ntype = 'lfe'\ncorrelation = 'classic'\ncoefficients = [1, 0]\n"
        "coefficient_units = 'si'\ninputs = { dp = 'daq.dp', viscosity = '1 cP' }");
    CHECK(names_of(cell.meters[0].model->outputs) == std::vector<std::string>{"volume_flow"});
}

TEST_CASE("a gauge pressure stays one down a chain, in whichever unit it is published") {
    const auto through = [](const std::string& unit, const std::string& outputs, const std::string& binding) {
        return errors_in(edited("\"daq.p\"", binding) +
                         "[meter.p]\ntype = 'curve'\npolynomial = [0, 1]\ninputs.signal = 'daq.v'\nunit = '" + unit +
                         "'\n" + outputs);
    };
    CHECK(through("kPag", "", "'p.value'") == Has{"needs `ambient`"});
    CHECK(through("kPag", "outputs.value = 'bar'", "'p.value'") == Has{"needs `ambient`"});
    CHECK(through("kPag", "outputs.value = 'psia'", "'daq.p'") == Has{"cannot be given in an absolute unit"});
    CHECK(through("psia", "", "{ from = 'p.value', ambient = '1 atm' }") == Has{"absolute already"});
    CHECK(through("kPag", "", "{ from = 'p.value', ambient = '1 atm' }") == "(not refused)");
}

TEST_CASE("a chain is checked: its outputs, their units, and that it has no loop") {
    const auto fed = [](const std::string& name, const std::string& input) {
        return "[meter." + name +
               "]\ntype = 'formula'\nformulas.y = { expression = 'x', unit = '1' }\ninputs.x = " + input + "\n";
    };
    CHECK(errors_in(sound_meter + fed("a", "'intake.density'")) == Has{"does not publish 'density'"});
    CHECK(errors_in(sound_meter + fed("a", "{ from = 'intake.mass_flow', as = 'cfm' }")) == Has{"not of volume flow"});
    CHECK(errors_in(edited("type =", "standard.temperature = '0 degC'\ntype =") +
                    fed("a", "'intake.standard_volume_flow'")) == Has{"its standard volume is at 101.325 kPa, 0 °C"});
    CHECK(errors_in(fed("a", "'c.y'") + fed("b", "'a.y'") + fed("c", "'b.y'")) == Has{"a loop: a -> b -> c -> a"});
}

TEST_CASE("a composition is in fractions or per cent, and within 1 % of its whole") {
    const auto with = [](const std::string& composition) {
        return edited("\"air\"", "'gas'") + "[fluid.gas]\ntype = 'gas'\ncomposition = { " + composition + " }";
    };
    CHECK(cell_of(with("CH4 = 90, N2 = 10")).warnings.empty());
    CHECK(cell_of(with("CH4 = 0.9, N2 = 0.091")).warnings.at(0) == Has{"sums to 0.991, and is normalised to 1"});
    CHECK(errors_in(with("CH4 = 90, N2 = 8")) == Has{"sums to 98"});
    CHECK(errors_in(with("CH4 = 90, Co2 = 10")) == Has{"did you mean 'CO2'?"});
}

TEST_CASE("includes are relative to their file, and the resolved text stands alone") {
    const Scratch folder;
    folder.write("meters/a.toml", "cell.include = ['../fuel.toml']\n" + edited("\"air\"", "'gas'"));
    folder.write("fuel.toml", "[fluid.gas]\ntype = 'gas'\nmolar_mass = '16 g/mol'\nviscosity = '11 uPa s'");
    const std::string file = folder.write("c12.toml", "[cell]\ninclude = ['meters/*.toml']");
    const Cell cell = load_cell(file);
    CHECK(cell.name == "c12");
    const Cell copy = cell_of(cell.text);
    CHECK(copy.name == "c12");
    CHECK(copy.text == cell.text);
    CHECK(copy.meters.at(0).definition == cell.meters.at(0).definition);

    SUBCASE("a meter is defined once") {
        folder.write("meters/b.toml", sound_meter);
        CHECK(refusal([&] { load_cell(file); }) == Has{"[meter.intake] is already defined at"});
    }
    SUBCASE("includes do not loop") {
        folder.write("fuel.toml", "cell.include = ['c12.toml']");
        CHECK(refusal([&] { load_cell(file); }) == Has{"form a loop"});
    }
    SUBCASE("an error names the included file") {
        folder.write("meters/a.toml", edited("correlation", "corelation"));
        CHECK(refusal([&] { load_cell(file); }) == Has{"meters/a.toml:4:1"});
    }
}

TEST_CASE("a file beyond a limit is refused at once") {
    std::string deep_key = "a";
    for (int i = 0; i < 500'000; ++i) deep_key += ".a";
    CHECK(errors_in(deep_key + " = 1") == Has{"nested too deeply"});
    CHECK(errors_in("a = " + std::string(100'000, '[')) == Has{"nested"});
    CHECK(refusal([] { load_cell("/dev/zero"); }) == Has{"at most 4 MiB"});

    const Scratch folder;
    for (int i = 0; i < 20; ++i) folder.write(std::to_string(i), fmt::format("cell.include = ['{}']", i + 1));
    CHECK(refusal([&] { load_cell(folder.path("0")); }) == Has{"nest 16 deep"});
}

}  // namespace
}  // namespace cellflow::testing
