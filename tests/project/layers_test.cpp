#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "conversions/text.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {
namespace {

namespace fs = std::filesystem;

/// Includes point down this list only. A `*` is any other folder there, and two such know nothing of each other.
const std::vector<std::string> layers = {
    "plugins/cellflow.hpp", "plugins/plugin.hpp",    "tasks/cli",         "tasks/*",           "tasks/meter",
    "tasks/lib/verify",     "tasks/lib/analysis",    "tasks/lib/summary", "tasks/lib/advice",  "tasks/lib/display",
    "tasks/lib/cell",       "tasks/lib/bus",         "tasks/lib/results", "tasks/lib/formats", "tasks/lib/os",
    "tasks/lib/engine",     "plugins/builtin",       "plugins/sources/*", "plugins/sinks/*",   "plugins/protocols",
    "plugins/meters/*",     "plugins/meters/common", "plugins/registry",  "conversions",       "proto"};

/// The libraries that only some folders may know of.
const std::vector<std::pair<std::string, std::vector<std::string>>> confined = {
    {"zmq", {"tasks/lib/bus", "tasks/hub"}},
    {"google/protobuf", {"proto"}},
    {"cellflow/v1", {"proto"}},
    {"toml++", {"plugins/registry"}},
    {"pybind11", {"tasks/python"}},
    {"CLI/", {"tasks/cli"}},
    {"httplib", {"tasks/web"}},
    {"modbus", {"plugins/sources/modbus"}},
    {"mosquitto", {"plugins/protocols"}},
    {"zip.h", {"tasks/lib/formats"}},
    {"expat", {"tasks/lib/formats"}},
    {"muParser", {"plugins/meters/formula"}}};

std::string folder_of(const fs::path& file) {
    fs::path folder;
    for (const fs::path& part : file) {
        folder /= part;
        if (part != "tasks" && part != "lib" && part != "plugins" && part != "meters" && part != "sources" &&
            part != "sinks")
            break;
    }
    return folder;
}

std::ptrdiff_t layer_of(const std::string& folder) {
    const auto named = std::ranges::find(layers, folder);
    return (named != layers.end() ? named : std::ranges::find(layers, folder.substr(0, folder.rfind('/')) + "/*")) -
           layers.begin();
}

/// Why `folder` may not have this line; empty if it may.
std::string objection(const std::string& folder, const std::string& line) {
    if (!line.starts_with("#include ")) return "";
    const std::string included = line.substr(10, line.find_first_of("\">", 10) - 10);
    for (const auto& [library, folders] : confined) {
        if (line[9] == '<' && included.starts_with(library) && std::ranges::count(folders, folder) == 0)
            return "is not its library";
    }
    if (line[9] == '<' || included.ends_with(".inc") || folder_of(included) == folder) return "";
    const std::string other = folder_of(included);
    if (layer_of(other) <= layer_of(folder) || layer_of(other) == std::ssize(layers)) return "is not below it";
    if (!folder.starts_with("tasks/") && other == "proto") return "is the wire";
    if (folder.starts_with("tasks/") && other.starts_with("plugins/") && layers[layer_of(other)].ends_with("/*"))
        return "is one type";
    return "";
}

TEST_CASE("the rule for includes tells right from wrong") {
    CHECK(objection("tasks/lib/engine", "#include \"conversions/units.hpp\"").empty());
    CHECK_FALSE(objection("conversions", "#include \"plugins/registry/meter.hpp\"").empty());
    CHECK_FALSE(objection("plugins/meters/orifice", "#include \"plugins/meters/lfe/equations.hpp\"").empty());
    CHECK_FALSE(objection("tasks/lib/engine", "#include <zmq.hpp>").empty());
}

TEST_CASE("includes point down the layers only") {
    std::vector<std::string> objections;
    int files = 0;
    for (const char* top : {"tasks", "plugins", "conversions", "proto"}) {
        for (const auto& entry : fs::recursive_directory_iterator(fs::path(SOURCE_DIR) / top)) {
            if (entry.path().extension() != ".cpp" && entry.path().extension() != ".hpp") continue;
            ++files;
            const fs::path file = entry.path().lexically_relative(SOURCE_DIR);
            const std::string text = contents(entry.path());
            // From fmt 11, <fmt/core.h> no longer has to declare fmt::format.
            if (text.find("fmt::format") != text.npos && text.find("#include <fmt/format.h>") == text.npos)
                objections.push_back(file.string() + " uses fmt::format without <fmt/format.h>");
            std::istringstream lines(text);
            for (std::string line; std::getline(lines, line);) {
                const std::string why = objection(folder_of(file), line);
                if (!why.empty()) objections.push_back(fmt::format("{}: {} {}", file.string(), line, why));
            }
        }
    }
    CHECK(files > 100);
    CHECK(joined(objections, "\n") == "");
}

TEST_CASE("each folder of unit tests has the path of the folder that it tests") {
    const std::vector<std::string> of_the_whole = {"bench", "compatibility", "fuzz", "project", "support", "system"};
    const fs::path tests = fs::path(SOURCE_DIR) / "tests";
    for (const auto& entry : fs::recursive_directory_iterator(tests)) {
        const fs::path folder = entry.path().parent_path().lexically_relative(tests);
        if (entry.path().extension() != ".cpp" || std::ranges::count(of_the_whole, folder.begin()->string()) > 0)
            continue;
        CHECK_MESSAGE((folder != "." && fs::is_directory(SOURCE_DIR / folder)), entry.path().string());
    }
}

}  // namespace
}  // namespace cellflow::testing
