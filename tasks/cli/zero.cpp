#include <fmt/format.h>

#include <cmath>
#include <cstdio>
#include <numeric>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

/// Collects a sensor's good samples, in SI. It stops `seconds` after the first sample, by data time or by the
/// clock, whichever comes first.
std::vector<double> samples_at_rest(const RunningCell& cell, const Model& model, const Reading& reading,
                                    double seconds) {
    constexpr std::chrono::seconds first_sample_timeout(10);
    BusClient bus(cell.address());
    bus.listen_to({reading.source->stream});
    bus.join();
    std::fprintf(stderr, "averaging %s for %g s: keep the flow at rest\n", reading.source->name().c_str(), seconds);

    const std::string& stream = reading.source->stream;
    ColumnReader reader(reading, model.units, cell->find(stream) == nullptr ? &cell->settings_of(stream) : nullptr);
    std::vector<double> samples;
    std::optional<std::int64_t> first_ns;
    for (auto deadline = Clock::now() + first_sample_timeout; Clock::now() < deadline;) {
        const ReceivedFrame* received = bus.next();
        if (received == nullptr) continue;
        std::string problem;
        reader.open(received->frame, problem);
        if (!problem.empty()) fail("{}", printable(problem));
        for (std::size_t row = 0; row < received->frame.rows(); ++row) {
            if (!reader.has_sample(row)) continue;
            const Sample sample = reader.sample(received->frame.time_ns[row], row);
            const bool in_range = !reading.range || reading.range->contains(sample.value);
            if (is_bad(sample.flags) || !std::isfinite(sample.value) || !in_range) continue;
            if (!first_ns) deadline = Clock::now() + std::chrono::nanoseconds(std::llround(seconds * 1e9));
            if (!first_ns) first_ns = sample.time_ns;
            if (to_seconds(sample.time_ns - *first_ns) >= seconds) return samples;
            samples.push_back(sample.value);
        }
    }
    if (samples.empty()) fail("no good sample of {} has arrived", printable(reading.source->name()));
    return samples;
}

const Reading& reading_to_zero(const CellMeter& meter, const std::string& input) {
    const std::vector<Reading>& readings = meter.model->inputs.readings;
    const auto index = input.empty() ? meter.model->trigger : find_named(readings, input);
    if (!index)
        refuse("meter '{}' has no input '{}'{}", meter.name, printable(input), suggestion(input, names_of(readings)));
    if (!readings[*index].source) refuse("the input '{}' is a constant", readings[*index].name);
    return readings[*index];
}

double value_at_rest(const Reading& reading, const std::string& reference, const UnitContext& units) {
    if (!reference.empty()) return parse_value(reference, reading.quantity, units).si();
    if (reading.quantity == Quantity::temperature || reading.datum == Datum::absolute)
        refuse("'{}' is not zero at rest: give its true value with --reference", reading.name);
    return 0;
}

int zero(const Arguments& arguments) {
    const double seconds = arguments.has("--for") ? arguments.seconds("--for") : 3;
    if (seconds <= 0) refuse("--for: must be above zero");
    const RunningCell cell(arguments["CELL"]);
    const CellMeter& meter = cell->meter(arguments["METER"]);
    const Reading& reading = reading_to_zero(meter, arguments["INPUT"]);
    const double true_value = value_at_rest(reading, arguments["--reference"], meter.model->units);
    const std::vector<double> samples = samples_at_rest(cell, *meter.model, reading, seconds);
    const auto count = static_cast<double>(samples.size());
    const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
    double squares = 0;
    for (const double sample : samples) squares += (sample - mean) * (sample - mean);
    const std::string unit(si_unit(reading.quantity));
    std::fprintf(stderr, "%zu samples, standard deviation %.3g %s; paste this into the input '%s' of [meter.%s]:\n",
                 samples.size(), std::sqrt(squares / std::max(count - 1, 1.0)), unit.c_str(), reading.name.c_str(),
                 meter.name.c_str());
    print_now(fmt::format("zero = \"{:.7g} {}\"\n", mean - true_value, unit));
    return 0;
}

}  // namespace

Subcommand zero_subcommand() {
    return {"zero",
            "Average an input of a running meter at rest, and print the `zero` line to paste",
            {cell_parameter(),
             positional("METER", "the meter's name"),
             positional("INPUT", "the input, such as pressure or dp.fallback; else the trigger",
                        Parameter::Count::optional),
             {"--reference", "the input's true value meanwhile, if that is not zero", "VALUE"},
             {"--for", "how long to average; 3 s by default", "TIME"}},
            {"cellflow zero cell.toml intake --for 10s", "cellflow zero cell.toml intake pressure"},
            zero};
}

}  // namespace cellflow::cli
