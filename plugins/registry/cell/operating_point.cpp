#include "plugins/registry/cell/operating_point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/registry/cell/point_table.hpp"
#include "plugins/registry/model/evaluator.hpp"

namespace cellflow {
namespace {

using Figure = OperatingPoint::Figure;

void require_constants(const Model& model) {
    std::vector<std::string> wanted;
    for (const Input& input : model.inputs.bound) {
        const auto& readings = model.inputs.readings;
        if (!readings[input.reading].source && !(input.ambient && readings[*input.ambient].source)) continue;
        const Quantity quantity = input.variable.quantity;
        wanted.push_back(fmt::format("{}=\"... {}\"", input.variable.name, si_unit(quantity)));
    }
    if (!wanted.empty()) refuse("give a value for each input that comes from a stream: {}", joined(wanted, " "));
}

std::vector<Figure> budget_of(Evaluator& evaluator) {
    std::vector<Figure> shares;
    const auto& budget = evaluator.model().uncertainty;
    if (!budget || is_bad(evaluator.rows().flags()[0])) return shares;
    const auto add = [&](const UncertaintyBudget::Share& share) {
        shares.push_back({share.name, evaluator.result(share.slot, 0), Quantity::mass_flow});
    };
    for (const auto& method : budget->methods) add(method.share);
    for (const auto& sensor : budget->sensors) add(sensor.share);
    std::ranges::stable_sort(shares, std::greater{}, &Figure::value);
    return shares;
}

void explain_status(Evaluator& evaluator, OperatingPoint& point) {
    const Model& model = evaluator.model();
    Block& rows = evaluator.rows();
    point.flags = rows.flags()[0];
    point.reasons = reason_names(point.flags & ~rows.inherited()[0]);
    for (std::size_t r = 0; r < model.inputs.readings.size(); ++r) {
        for (const std::string& reason : reason_names(rows.reading_flags(r)[0])) {
            point.reasons.push_back(reason + ":" + model.inputs.readings[r].name);
        }
        const Reading& reading = model.inputs.readings[r];
        if (reading.flags_of(rows[reading.slot][0]) != 0)
            point.limits_passed.push_back(reading.name + " is at or above its full_scale");
    }
    for (const auto& [reason, why] : model.equations.doubts()) {
        if (has(point.flags, reason)) point.limits_passed.push_back(why);
    }
    for (const auto& [slot, limit] : model.equations.limits()) {
        const std::string passed = breach(limit, std::abs(rows[slot][0]));
        if (has(point.flags, limit.reason) && !passed.empty()) point.limits_passed.push_back(passed);
    }
}

OperatingPoint evaluate_point(const CellSource& source, const Registry& registry, const std::string& meter) {
    const Cell cell = build_cell(source, registry, Purpose::explain);
    OperatingPoint point{.meter = cell.meter(meter), .warnings = cell.warnings};
    const Model& model = *point.meter.model;
    require_constants(model);
    Evaluator evaluator(point.meter.model);
    evaluator.rows().resize(1);
    evaluator.evaluate();
    for (const Input& input : model.inputs.bound) {
        point.inputs.push_back({input.variable.name, evaluator.rows()[input.slot][0], input.variable.quantity});
    }
    for (const auto& [variable, slot] : model.results) {
        point.results.push_back({variable.name, evaluator.result(slot, 0), variable.quantity});
    }
    point.budget = budget_of(evaluator);
    explain_status(evaluator, point);
    return point;
}

/// Solves for a key, such as a plate's bore, by building the meter anew at each trial value.
class Sizer {
public:
    Sizer(CellSource source, const Registry& registry, std::string meter, Key key)
        : source_(std::move(source)), registry_(registry), meter_(std::move(meter)), key_(std::move(key)) {}

    OperatingPoint solve(const std::string& output, const std::string& target) {
        const Search search = Search::over(*key_.takes.quantity);
        OperatingPoint sample = any_point(search);
        const auto index = find_named(sample.results, output);
        if (!index)
            refuse("there is no output '{}'{}", printable(output), suggestion(output, names_of(sample.results)));
        const double wanted = parse_value(target, sample.results[*index].quantity, sample.meter.model->units).si();
        const auto trial = [&](std::span<const double> x, std::span<double> f, std::span<Flags> flags) {
            for (std::size_t i = 0; i < x.size(); ++i) {
                const auto point = at(x[i]);
                f[i] = point ? (*point)[output] : no_value;
                flags[i] = point ? point->flags : flag::invalid;
            }
        };
        const Root root = find_root(trial, wanted, search);
        OperatingPoint point = root.outcome == Root::Outcome::found ? *at(root.x) : unsolved(std::move(sample));
        point.results.insert(point.results.begin(), {key_.name, root.x, *key_.takes.quantity});
        return point;
    }

private:
    /// Nothing where that size is impossible.
    std::optional<OperatingPoint> at(double size) {
        const std::string text = fmt::format("{} {}", size, si_unit(*key_.takes.quantity));
        source_.document.entry("meter").entry(meter_).set(key_.name, Node::of(text));
        try {
            return evaluate_point(source_, registry_, meter_);
        } catch (const InputError& error) {
            // The refusal that says least is about the rest of the meter, and not about this size too.
            if (refusal_.empty() || std::string_view(error.what()).size() < refusal_.size()) refusal_ = error.what();
            return std::nullopt;
        }
    }

    OperatingPoint any_point(const Search& search) {
        for (int doublings = 0; std::ldexp(search.magnitudes.low, doublings) < search.magnitudes.high; ++doublings) {
            if (auto point = at(std::ldexp(search.magnitudes.low, doublings))) return *point;
        }
        throw InputError(refusal_);
    }

    static OperatingPoint unsolved(OperatingPoint point) {
        for (Figure& result : point.results) result.value = no_value;
        return {point.meter, point.inputs, point.results, {}, flag::not_converged, {"not_converged"}};
    }

    CellSource source_;
    const Registry& registry_;
    std::string meter_;
    Key key_;
    std::string refusal_;
};

}  // namespace

double OperatingPoint::operator[](std::string_view name) const {
    if (const auto index = find_named(results, name)) return results[*index].value;
    if (const auto index = find_named(inputs, name)) return inputs[*index].value;
    fail("meter '{}' has no value '{}'", meter.name, name);
}

OperatingPoint calculate(CellSource source, const Registry& registry, const PointQuery& query) {
    source.keep_only(query.meter);
    PointTable table(source, registry, query);
    source.keep_only(query.meter);
    if (!table.dimension()) return evaluate_point(source, registry, query.meter);
    const auto& [output, target] = table.target();
    return Sizer(source, registry, query.meter, *table.dimension()).solve(output, target);
}

}  // namespace cellflow
