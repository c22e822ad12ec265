#include "tasks/lib/engine/history.hpp"

#include <random>

#include "tasks/lib/engine/column_reader.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {

TEST_CASE("a history with shared runs gives the answers of one that took each sample alone") {
    std::mt19937 random(4);
    History<Sample> alone;
    History<Sample> sharing;
    const auto block = std::make_shared<std::vector<Sample>>();
    const auto time_found = [](const Sample* sample) { return sample != nullptr ? sample->time_ns : -1; };
    std::int64_t now = 1000;
    for (int round = 0; round < 500; ++round) {
        const SharedRun<Sample> run{block, block->size(), 1 + random() % 90};
        for (std::size_t i = 0; i < run.count; ++i) {
            now += 1 + static_cast<int>(random() % 3);
            alone.add(block->emplace_back(Sample{now}), now - 200);
        }
        sharing.add_shared(run, [&](std::size_t i) { return run.samples()[i].time_ns - 200; });
        for (History<Sample>* history : {&alone, &sharing}) {
            if (round % 7 == 0) history->add({now - 50}, now - 200);
            if (round % 31 == 0) history->drop_after(now - 5);
        }
        int differences = 0;
        for (std::int64_t time = now - 600; time < now + 2; ++time)
            differences += time_found(alone.at(time)) != time_found(sharing.at(time)) ? 1 : 0;
        REQUIRE(differences == 0);
    }
    CHECK(time_found(sharing.at(now)) == now);
    CHECK(sharing.at(now - 600) == nullptr);
}

}  // namespace cellflow::testing
