#include "tests/fuzz/targets.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("each parser takes its seeds, and takes or refuses whatever once broke it") {
    for (const auto& target : fuzz_targets()) {
        for (const auto& entry : std::filesystem::directory_iterator(SOURCE_DIR "/tests/fuzz/cases/" + target.first)) {
            const std::string name = entry.path();
            CAPTURE(name);
            bool taken = false;
            CHECK_NOTHROW(taken = target.second(contents(entry.path())));
            if (entry.path().filename().string().starts_with("seed")) CHECK(taken);
        }
    }
}

}  // namespace
}  // namespace cellflow::testing
