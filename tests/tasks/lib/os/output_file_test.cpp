#include "tasks/lib/os/output_file.hpp"

#include <filesystem>

#include "tests/support/checks.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {

namespace fs = std::filesystem;

TEST_CASE("an output replaces the old file only when it is committed") {
    const Scratch scratch;
    const std::string path = scratch.write("out.csv", "old");
    fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
    OutputFile(path).write("abandoned");
    OutputFile output(path);
    output.write("new");
    CHECK(contents(path) == "old");
    output.commit();
    CHECK(contents(path) == "new");
    CHECK(fs::status(path).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
    CHECK(std::distance(fs::directory_iterator(scratch.path()), {}) == 1);
}

TEST_CASE("an output follows a link, and leaves a device as it is") {
    const Scratch scratch;
    fs::create_symlink("target.csv", scratch.path("link.csv"));
    for (const std::string& path : {scratch.path("link.csv"), std::string("/dev/null")}) {
        OutputFile output(path);
        output.write("new");
        output.commit();
    }
    CHECK(contents(scratch.path("target.csv")) == "new");
    CHECK(fs::is_character_file("/dev/null"));
}

TEST_CASE("an output is never one of the inputs, under any name") {
    const Scratch scratch;
    const std::string input = scratch.write("log.csv", "data");
    fs::create_hard_link(input, scratch.path("other.csv"));
    CHECK(refusal([&] {
              OutputFile(scratch.path("other.csv"), {"absent", input});
          }) == Has{"would overwrite the input"});
    CHECK(refusal([&] { OutputFile(scratch.path("no/out.csv"), {}); }) == Has{"out.csv: No such file or directory"});
    CHECK(refusal([&] { OutputFile(scratch.path(), {}); }) == Has{"Is a directory"});
}

}  // namespace cellflow::testing
