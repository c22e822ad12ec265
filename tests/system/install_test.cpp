#include "tests/system/site.hpp"

namespace cellflow::testing {
namespace {

void must(const Command& command) {
    const Finished finished = run_to_end(command);
    REQUIRE_MESSAGE(finished.status == 0, (finished.out + finished.err));
}

TEST_CASE("an installed tree can be moved, and an outside plugin built against it runs like a built-in type") {
    const Site site(contents(SOURCE_DIR "/config/plugin/cell.toml"));
#ifdef __SANITIZE_ADDRESS__
    setenv("CXXFLAGS", "-fsanitize=address,undefined", 1);
#endif
    must({"cmake", "--install", BUILD_DIR, "--prefix", site.path("first")});
    std::filesystem::rename(site.path("first"), site.path("tree"));
    must({"cmake", "-S", site.path("tree/share/cellflow/config/plugin"), "-B", site.path("build"),
          "-DCMAKE_PREFIX_PATH=" + site.path("tree")});
    must({"cmake", "--build", site.path("build")});

    const std::string installed = site.path("tree/bin/cellflow");
    CHECK(run_to_end({"ldd", installed}).out == Has{site.path("tree/bin/../lib/libcellflow.so")});
    CHECK(contents(site.path("tree/share/man/man1/cellflow.1")) == Has{"cellflow compute CELL LOG...\n"});
    Process cell({installed, "run", site.cell, "--record", site.path("r.mcap")});
    cell.await("ready");
    Peer daq(site, {"duct"});
    CHECK(daq.ask("duct", 62.5).values == std::vector<double>{6.25, 5, 10});
    CHECK(daq.ask("duct", -62.5).status == "uncertain reverse");
    CHECK(cell.stop() == 0);

    const std::string counter = site.write("counter.toml",
                                           "cell.plugins = ['build/libcounter.so']\n[source.c]\ntype = 'counter'\n"
                                           "endpoint = 'serial://absent'\nvariables.n = {}");
    CHECK(run_to_end({installed, "check", counter}).out == Has{"c: counter in process source:c"});

    const std::string guide = contents(SOURCE_DIR "/docs/plugins.md");
    const std::size_t example = guide.find("```cpp\n") + 7;
    site.write("user/main.cpp", guide.substr(example, guide.find("```", example) - example));
    site.write("user/CMakeLists.txt",
               "cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\nfind_package(cellflow REQUIRED)\n"
               "add_executable(user main.cpp)\ntarget_link_libraries(user cellflow::cellflow)\n");
    must({"cmake", "-S", site.path("user"), "-B", site.path("user"), "-DCMAKE_PREFIX_PATH=" + site.path("tree")});
    must({"cmake", "--build", site.path("user")});
    CHECK(run_to_end({"env", "-C", site.path("tree/share/cellflow/config/devices"), site.path("user/user")}).out ==
          "2.55 psi\n");

    site.write("tables/main.cpp", R"(#include <cellflow/cellflow.hpp>
        #include <cellflow/tables.hpp>
        int main(int, char** words) {
            using cellflow::DataTable;
            const DataTable table = cellflow::read_table({.files = {words[1]}});
            return std::get<DataTable::Numbers>(table.columns.at(1).cells) == std::vector{1.5, 2.5} ? 0 : 1;
        })");
    site.write("tables/CMakeLists.txt",
               "cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\nfind_package(cellflow REQUIRED)\n"
               "add_executable(user main.cpp)\ntarget_link_libraries(user cellflow::tables)\n");
    must({"cmake", "-S", site.path("tables"), "-B", site.path("tables"), "-DCMAKE_PREFIX_PATH=" + site.path("tree")});
    must({"cmake", "--build", site.path("tables")});
    must({site.path("tables/user"), site.write("log.csv", "time [s],dp [Pa]\n0,1.5\n1,2.5\n")});

    const Finished wary = run_to_end({installed, "verify", site.path("r.mcap")});
    CHECK(wary.status == 2);
    CHECK(wary.err == Has{"build/libpitot.so"});
    must({installed, "verify", site.path("r.mcap"), "--plugins", site.path()});
    must({installed, "export", site.path("r.mcap")});

    std::filesystem::copy(site.path("build/libpitot.so"), site.path("twin.so"));
    const std::string twice = site.write("twice.toml", "cell.plugins = ['build/libpitot.so', 'twin.so']");
    CHECK(run_to_end({installed, "check", twice}).err == Has{"twin.so: there is already a meter type named 'pitot'"});

    const std::string old_source = site.write(
        "old.cpp",
        R"(extern "C" int cellflow_plugin_interface() { return 0; } extern "C" void cellflow_register() {})");
    must({"c++", "-shared", "-fPIC", old_source, "-o", site.path("old.so")});
    const std::string outdated = site.write("old.toml", "cell.plugins = ['old.so']");
    CHECK(run_to_end({installed, "check", outdated}).err == Has{"old.so was built for version 0"});
}

}  // namespace
}  // namespace cellflow::testing
