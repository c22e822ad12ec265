// meter_bench CELL POINTS FLOWS: times a cell's first meter on one thread, from its readings to its mass flow.
// POINTS holds a column of doubles for each streamed reading, in SI; the flows are written to FLOWS.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/model/evaluator.hpp"

namespace {

using namespace cellflow;

void compute_all(Evaluator& evaluator, const std::vector<double>& points, std::vector<double>& flows) {
    const Model& model = evaluator.model();
    Block& rows = evaluator.rows();
    for (std::size_t first = 0; first < flows.size(); first += Block::capacity) {
        rows.resize(std::min(Block::capacity, flows.size() - first));
        for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
            std::copy_n(&points[r * flows.size() + first], rows.size(), rows[model.inputs.readings[r].slot].begin());
            std::ranges::fill(rows.reading_flags(r), 0);
        }
        evaluator.evaluate();
        std::ranges::copy(rows[*model.mass_flow], &flows[first]);
    }
}

int measure(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (argc != 4) return 2;
    Evaluator evaluator(load_cell(argv[1]).meters[0].model);
    std::ifstream file(argv[2], std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    std::vector<double> points(bytes.size() / sizeof(double));
    std::memcpy(points.data(), bytes.data(), bytes.size());
    std::vector<double> flows(points.size() / evaluator.model().inputs.readings.size());
    benchmark::RegisterBenchmark("all points", [&](benchmark::State& state) {
        while (state.KeepRunning()) compute_all(evaluator, points, flows);
    });
    benchmark::RunSpecifiedBenchmarks();
    std::ofstream(argv[3]).write(reinterpret_cast<const char*>(flows.data()), std::ssize(flows) * 8);
    return 0;
}

}  // namespace

int main(int argc, char** argv) try { return measure(argc, argv); } catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
