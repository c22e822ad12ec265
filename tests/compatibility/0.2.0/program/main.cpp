#include <cellflow/cellflow.hpp>
#include <cstdio>

int main() {
    using namespace cellflow;
    const PointQuery query{"cmf100", {{"mass_flow", "220 lb/min"}, {"temperature", "20 degC"}}};
    const OperatingPoint point = calculate(CellSource::read("cmf100.toml"), builtin_types(), query);
    std::printf("%.2f psi\n", parse_unit("psi", Quantity::pressure_difference).from_si(point["pressure_drop"]));
}
