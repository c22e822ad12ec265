#include <fmt/format.h>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

void check_refused(const Finished& finished, const std::string& cause) {
    CHECK(finished.status == 2);
    CHECK(finished.out == "");
    CHECK(finished.err == Has{cause});
}

TEST_CASE("help, version, convert and types") {
    CHECK(run_to_end(cellflow({"--help"})).out == Has{"Examples:"});
    CHECK(run_to_end(cellflow({"compute", "--help"})).out == Has{"cellflow compute cell.toml log.csv"});
    CHECK(run_to_end(cellflow({"--version"})).out.starts_with("cellflow 0."));
    CHECK(run_to_end(cellflow({"convert", "8 inH2O@4C", "Pa"})).out == "1992.656 Pa\n");
    CHECK(run_to_end(cellflow({"convert", "-40 degC", "degF"})).out == "-40 degF\n");
    check_refused(run_to_end(cellflow({"convert", "1 kPa", "K"})), "not of pressure");
    check_refused(run_to_end(cellflow({"comptue"})), "did you mean 'compute'?");
    check_refused(run_to_end(cellflow({"check"})), "CELL");
    for (const std::string& type : builtin_types().names()) {
        CHECK(Site(run_to_end(cellflow({"types", type})).out).call("check").status == 0);
    }
}

TEST_CASE("every shipped cell file passes check without a warning") {
    for (const char* folder : {"demo", "devices", "examples"}) {
        for (const auto& entry : std::filesystem::directory_iterator(std::string(SOURCE_DIR "/config/") + folder)) {
            if (entry.path().extension() == ".toml") CHECK(run_to_end(cellflow({"check", entry.path()})).err == "");
        }
    }
}

TEST_CASE("check prints the wiring and the coefficients in SI, and draws the pipeline") {
    const Site site(linear_meter("a", 2) + follower_meter("b", "a"));
    const std::string report = site.call("check").out;
    for (const char* part : {"101.325 kPa, 20 °C", "B = 2 m3/s/Pa", "<- daq.dp", "a    -> b"})
        CHECK(report == Has{part});
    CHECK(site.call("check", {"--dot"}).out == Has{R"("a" -> "b" [label="mass_flow"];)"});
}

TEST_CASE("a wrong cell file or log exits 2 with its place and cause, before anything starts") {
    const Site site(linear_meter("a", 2, "cutoff = '1 K'"));
    const std::string log = site.write("log.csv", "t [s],dp [Pa]\n0,1\n");
    for (const char* subcommand : {"check", "run", "hub"}) check_refused(site.call(subcommand), "cell.toml:8:10");
    check_refused(site.call("compute", {log}), "cell.toml:8:10");

    site.write("cell.toml", linear_meter("a", 2));
    for (const char* subcommand : {"compute", "replay"}) {
        check_refused(site.call(subcommand, {site.write("a.csv", "t [s],dpp [Pa]\n0,1\n")}),
                      "no column 'dp'; did you mean 'dpp'?");
        check_refused(site.call(subcommand, {site.write("b.csv", "t [s],dp [degC]\n0,1\n")}),
                      "is a unit of temperature");
        check_refused(site.call(subcommand, {site.path("none.csv")}), "none.csv");
    }
    check_refused(site.call("compute", {log, "-o", log}), "log.csv");
    check_refused(site.call("compute", {log, "-o", site.cell}), "cell.toml");
    CHECK(contents(log) == "t [s],dp [Pa]\n0,1\n");
}

TEST_CASE("compute prints the table, and its summary apart; flagged rows are results") {
    const Site site(linear_meter("a", 2, "cutoff = '1 Pa'\noutputs = { mass_flow = 'g/s' }"));
    const std::string log = site.write("log.csv", "t [s],dp [Pa]\n0,0.5\n1,3\n2,NaN\n3,\n");
    const Finished computed = site.call("compute", {log, "--report", site.path("r.html")});
    CHECK(computed.status == 0);
    CHECK(computed.out == "time [s],a.mass_flow [g/s],a.status\n0,0,good cutoff\n1,6000,good\n2,,bad invalid:dp\n");
    CHECK(computed.err == Has{"3000 g"});
    CHECK(computed.err == Has{"invalid 1, cutoff 1"});
    CHECK(contents(site.path("r.html")) == Has{"<td>good cutoff</td><td>1</td><td>1 s</td><td>50.0 %</td>"});
    CHECK(site.call("compute", {log, "-o", "/dev/full"}).status == 1);
}

TEST_CASE("compute warns where the order of rows bears on a result") {
    const Site site(linear_meter("a", 2));
    const std::string rising = site.write("1.csv", "t [s],dp [Pa]\n0,1\n1,1\n2,1\n");
    const std::string falling = site.write("2.csv", "t [s],dp [Pa]\n2,1\n1,1\n0,1\n");
    CHECK(site.call("compute", {falling}).err == Has{"an unknown share is in doubt because of clock"});
    CHECK(site.call("compute", {rising, rising}).err == Has{"the same variables for the same times"});
    CHECK(site.call("compute", {rising, site.write("3.csv", "t [s],dp [Pa]\n3,1\n")}).err.starts_with("meter"));
}

TEST_CASE("a report keeps names from outside as text") {
    std::string text = "[cell]\nname = '<script>'\n" + linear_meter("a", 2);
    replace_all(text, "daq.dp", "daq.<img src=x>");
    const Site site(text);
    CHECK(
        site.call("compute", {site.write("log.csv", "t [s],<img src=x> [Pa]\n0,1\n"), "--report", site.path("r.html")})
            .status == 0);
    const std::string page = contents(site.path("r.html"));
    CHECK(page == Has{"daq.&lt;img src=x&gt;"});
    CHECK((page.find("<img") == page.npos && page.find("<script") == page.npos));
}

TEST_CASE("calc gives each factor with its unit, and the limit that was passed") {
    const Site site(linear_meter("a", 2, "calibrated_range = ['0 Pa', '1 kPa']\noutputs = { mass_flow = 'kg/h' }"));
    const std::string text = site.call("calc", {"a", "dp=2 kPa"}).out;
    for (const char* part :
         {"lfe.8", "4000 kg/s", "= 14400000 kg/h", "status: uncertain calibration", "dp 2000 Pa is above 1000 Pa"}) {
        CHECK(text == Has{part});
    }
    const std::string json = site.call("calc", {"a", "--solve", "dp", "mass_flow=1 kg/s", "--json"}).out;
    for (const char* part : {R"("dp":0.5)", R"("dp":"Pa")", R"("quality":"good","reasons":[])"})
        CHECK(json == Has{part});
    check_refused(site.call("calc", {"a"}), "dp=\"... Pa\"");
    check_refused(site.call("calc", {"a", "dp=1 Pa", "densty=1 kg/m3"}), "did you mean 'density'?");
    check_refused(site.call("calc", {"b"}), "no meter 'b'");
}

#ifndef __SANITIZE_ADDRESS__  // which cannot run in a small address space
TEST_CASE("past a limit comes a quick refusal, even with little memory") {
    const Site site(linear_meter("a", 2));
    const auto confined = [](Command command) {
        command.insert(command.begin(), {"prlimit", "--as=400000000"});
        return run_to_end(command);
    };
    check_refused(confined(cellflow({"check", "/dev/zero"})), "at most 4 MiB");
    check_refused(confined(site.command("compute", {site.write("long.csv", std::string(20 << 20, '7'))})), "line");
    std::string wide = "t [s],dp [Pa]";
    for (int i = 0; i < 50'000; ++i) wide += fmt::format(",c{}", i);
    check_refused(confined(site.command("compute", {site.write("wide.csv", wide + "\n0,1\n")})), "columns");
    std::string many;
    for (int i = 0; i < 2001; ++i) many += linear_meter(fmt::format("m{}", i), 1);
    check_refused(confined(cellflow({"check", site.write("many.toml", many)})), "at most 2000 meters");
}
#endif

}  // namespace
}  // namespace cellflow::testing
