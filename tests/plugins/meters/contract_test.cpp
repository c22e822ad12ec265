#include <bit>
#include <random>
#include <sstream>

#include "conversions/fluids/catalogue.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/model/evaluator.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/meters.hpp"

// What every registered type must do. Each is tried as its sample sets it up, at the values that the sample's comments
// call typical.
namespace cellflow::testing {
namespace {

struct Specimen {
    explicit Specimen(const std::string& type_name)
        : type(builtin_types().find(type_name)), cell(cell_of(type->sample)) {
        std::istringstream lines(type->sample);
        for (std::string line; std::getline(lines, line);) {
            const std::size_t word = line.find("typically ");
            if (word == line.npos) continue;
            const std::string name(trimmed(line.substr(0, line.find('='))));
            const Quantity quantity = model().inputs.find(name)->variable.quantity;
            const std::string text = line.substr(word + 10);
            typical.push_back({name, parse_value(text, quantity, model().units).si(), quantity});
        }
    }

    const Model& model() const { return *cell.meters.at(0).model; }
    const std::string& signal() const { return model().inputs.readings[model().trigger].name; }
    bool has_flow() const { return model().mass_flow || model().volume_flow; }

    /// What shows that there is flow: the flow, or for a type that is given its flow, the drop that this causes.
    std::string response() const {
        if (model().find_result("pressure_drop") != nullptr && signal() == "mass_flow") return "pressure_drop";
        return model().mass_flow ? "mass_flow" : "volume_flow";
    }

    /// With the signal at a share of its typical value; or without it, and solving for it.
    OperatingPoint at(double share, Given more = {}) const {
        const bool solving = !more.empty();
        for (const auto& [name, value, quantity] : typical) {
            if (name == signal() && solving) continue;
            more.emplace_back(name, with_unit(name == signal() ? value * share : value, si_unit(quantity)));
        }
        return calculate(CellSource::parse(type->sample, "sample"), builtin_types(),
                         {cell.meters[0].name, more, solving ? signal() : ""});
    }

    /// Rows scattered about the typical state, with the signal anywhere from reversed to double.
    std::vector<std::vector<double>> scattered(std::size_t count) const {
        std::mt19937 random(7);
        std::uniform_real_distribution<double> unit(0, 1);
        std::vector<std::vector<double>> rows(count);
        for (std::vector<double>& row : rows) {
            for (const auto& each : typical) {
                const bool swings = each.name == signal() && model().direction.signed_signal;
                row.push_back(each.value * (swings ? 2.5 * unit(random) - 0.5 : 0.98 + 0.04 * unit(random)));
            }
        }
        return rows;
    }

    /// Each row's status and the bits of its results, computed `batch` rows at a time.
    std::vector<std::vector<std::uint64_t>> evaluated(const std::vector<std::vector<double>>& rows,
                                                      std::size_t batch) const {
        Evaluator evaluator(cell.meters[0].model);
        Block& block = evaluator.rows();
        std::vector<std::vector<std::uint64_t>> results;
        for (std::size_t first = 0; first < rows.size(); first += batch) {
            block.resize(std::min(batch, rows.size() - first));
            for (std::size_t k = 0; k < typical.size(); ++k) {
                const std::size_t reading = model().inputs.find(typical[k].name)->reading;
                for (std::size_t i = 0; i < block.size(); ++i) {
                    block[model().inputs.readings[reading].slot][i] = rows[first + i][k];
                    block.reading_flags(reading)[i] = 0;
                }
            }
            evaluator.evaluate();
            for (std::size_t i = 0; i < block.size(); ++i) {
                auto& row = results.emplace_back(1, block.flags()[i]);
                for (const Result& each : model().results)
                    row.push_back(std::bit_cast<std::uint64_t>(evaluator.result(each.slot, i)));
            }
        }
        return results;
    }

    std::shared_ptr<const MeterType> type;
    Cell cell;
    std::vector<OperatingPoint::Figure> typical;
};

void for_every_type(void (*check)(const Specimen&)) {
    for (const std::string& name : builtin_types().names()) {
        CAPTURE(name);
        check(Specimen(name));
    }
}

TEST_CASE("every type: its sample loads without a warning, and gives a good row") {
    for_every_type([](const Specimen& meter) {
        CHECK(joined(meter.cell.warnings) == "");
        CHECK(status_of(meter.at(1)) == "good");
        for (const Key& key : meter.type->keys) CHECK_FALSE(key.help.empty());
    });
}

TEST_CASE("every type: zero gives zero, and flow is finite, continuous and rising up to full scale") {
    for_every_type([](const Specimen& meter) {
        if (!meter.has_flow()) return;
        const bool rests = meter.model().direction.signed_signal.has_value();
        if (rests) CHECK(meter.at(0)[meter.response()] == 0);
        const double full_scale = meter.at(2)[meter.response()];
        double last = meter.at(rests ? 0 : 0.5)[meter.response()];
        constexpr int steps = 120;
        for (int i = 1; i <= steps; ++i) {
            const double x = static_cast<double>(i) / steps;
            const OperatingPoint point = meter.at(rests ? 2 * x * x : 0.5 + 1.5 * x);
            const double next = point[meter.response()];
            CHECK((has(point.flags, flag::cutoff) ? next == 0 : next > last));
            CHECK(next - last < 0.05 * full_scale);
            last = next;
        }
    });
}

TEST_CASE("every type: forwards then backwards returns the signal") {
    for_every_type([](const Specimen& meter) {
        if (!meter.has_flow() || meter.signal() == meter.response()) return;
        std::mt19937 random(3);
        // A signal that does not rest at zero, such as a choked venturi's pressure, has less room below.
        const double least = meter.model().direction.signed_signal ? 0.3 : 0.5;
        for (int i = 0; i < 12; ++i) {
            const OperatingPoint forwards = meter.at(std::uniform_real_distribution(least, 2.0)(random));
            const Quantity quantity = meter.model().find_result(meter.response())->variable.quantity;
            const Given target = {{meter.response(), with_unit(forwards[meter.response()], si_unit(quantity))}};
            CHECK(meter.at(0, target)[meter.signal()] == within(forwards[meter.signal()], 1e-11));
        }
    });
}

TEST_CASE("every type: NaN or infinity in any input gives a bad row, and leaves the rows beside it alone") {
    for_every_type([](const Specimen& meter) {
        const auto sound = meter.evaluated(meter.scattered(3), 3);
        for (std::size_t k = 0; k < meter.typical.size(); ++k) {
            for (const double poison : {no_value, HUGE_VAL, -HUGE_VAL}) {
                auto rows = meter.scattered(3);
                rows[1][k] = poison;
                const auto results = meter.evaluated(rows, 3);
                CHECK(results[1][0] == flag::invalid);
                CHECK(results[0] == sound[0]);
                CHECK(results[2] == sound[2]);
            }
        }
    });
}

/// The status with one input changed, and the others typical.
Flags flags_with(const Specimen& meter, const std::string& input, const std::string& value) {
    Given given = {{input, value}};
    for (const auto& [name, typical, quantity] : meter.typical) {
        if (name != input) given.emplace_back(name, with_unit(typical, si_unit(quantity)));
    }
    return calculate(CellSource::parse(meter.type->sample, "sample"), builtin_types(),
                     {meter.cell.meters[0].name, given})
        .flags;
}

TEST_CASE("every type: far outside its sample's state, no row is good") {
    for_every_type([](const Specimen& meter) {
        const bool has_fluid_model = meter.type->sample.find("fluid = \"air\"") != std::string::npos;
        if (has_fluid_model) CHECK(quality_of(flags_with(meter, "pressure", "2000 bar")) != Quality::good);
        if (!has_fluid_model && !find_named(meter.typical, "temperature")) return;
        for (const char* temperature : {"3 K", "1500 K"})
            CHECK(quality_of(flags_with(meter, "temperature", temperature)) != Quality::good);
    });
}

TEST_CASE("every type: over twelve decades of its signal, and in every fluid, a row is finite or bad") {
    for_every_type([](const Specimen& meter) {
        for (const std::string& fluid : builtin_fluid_names()) {
            CellSource source = CellSource::parse(meter.type->sample, "sample");
            Node& table = source.document.entry("meter").children[0];
            if (table.find("fluid") != nullptr) table.set("fluid", Node::of(fluid));
            for (const char* key : {"dew_point", "relative_humidity", "water_fraction"})
                table.entry("inputs").erase(key);
            if (table.find("fluid") != nullptr) table.erase("outputs");
            Specimen other = meter;
            if (refusal([&] { other.cell = build_cell(source, builtin_types()); }) != "(not refused)") continue;
            std::erase_if(other.typical,
                          [&](const auto& each) { return other.model().inputs.find(each.name) == nullptr; });
            std::vector<std::vector<double>> rows;
            for (int decade = -6; decade <= 6; ++decade) {
                std::vector<double>& row = rows.emplace_back();
                for (const auto& each : other.typical)
                    row.push_back(each.value * (each.name == meter.signal() ? std::pow(10, decade) : 1));
            }
            const auto shown = other.model().find_result(other.model().outputs[0].name) - other.model().results.data();
            for (const auto& row : other.evaluated(rows, 1))
                CHECK((is_bad(static_cast<Flags>(row[0])) || std::isfinite(std::bit_cast<double>(row[1 + shown]))));
        }
    });
}

TEST_CASE("every type: no bit of a result depends on batching") {
    for_every_type([](const Specimen& meter) {
        const auto rows = meter.scattered(600);
        const auto one_by_one = meter.evaluated(rows, 1);
        for (const std::size_t batch : {3, 37, 256}) CHECK(meter.evaluated(rows, batch) == one_by_one);
    });
}

}  // namespace
}  // namespace cellflow::testing
