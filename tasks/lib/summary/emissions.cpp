#include "tasks/lib/summary/emissions.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {
namespace {

/// A weighted sum of mean rates. Rates are used in place of totals, so that a meter with a gap is not compared with one
/// that has none, and so that intervals of different lengths count by their weights alone.
struct Rate {
    double value = 0;
    Flags flags = 0;
};

struct Weighted {
    const IntervalSummary* interval;
    double weight;
};

std::vector<std::string> meters_of_type(const Cell& cell, std::string_view type) {
    std::vector<std::string> names;
    for (const CellMeter& meter : cell.meters) {
        if (meter.type->name == type) names.push_back(meter.name);
    }
    return names;
}

class EmissionsBuilder {
public:
    EmissionsBuilder(std::vector<Weighted> intervals, std::string engine, bool is_composite)
        : intervals_(std::move(intervals)), engine_(std::move(engine)), is_composite_(is_composite) {}

    void add_specific(const std::string& meter, const std::string& output, const std::string& label,
                      Emissions& emissions) const {
        if (!has_output(meter, output)) return;
        const Rate mass = rate_of(meter, output, is_composite_);
        const Rate work = rate_of(engine_, "power");
        const Flags flags = mass.flags | work.flags | flag_if(work.value == 0, flag::invalid);
        emissions.specific.push_back({meter + "." + label, is_bad(flags) ? no_value : mass.value / work.value, flags});
    }

    void add_carbon_balance(const std::string& exhaust, Emissions& emissions) const {
        const std::string& fuel_meter = has_output(exhaust, "fuel_carbon_flow") ? exhaust : engine_;
        if (!has_output(exhaust, "exhaust_carbon_flow") || !has_output(fuel_meter, "fuel_carbon_flow")) return;
        const Rate out = rate_of(exhaust, "exhaust_carbon_flow");
        const Rate air = rate_of(exhaust, "air_carbon_flow");
        const Rate fuel = rate_of(fuel_meter, "fuel_carbon_flow");
        CarbonBalance& balance =
            emissions.carbon.emplace_back(CarbonBalance{.meter = exhaust, .flags = out.flags | air.flags | fuel.flags});
        if (is_bad(balance.flags)) return;
        const double rate = out.value - fuel.value - air.value;
        balance.relative = rate / (fuel.value + air.value);
        balance.passes = std::abs(balance.relative) <= 0.020;
        if (is_composite_) return;
        balance.rate = rate;
        balance.error = rate * intervals_[0].interval->seconds();
        // 1065.543(b)(2): any one of the three limits is enough. The other two are in g and g/h, to three decimals.
        const ValueSummary* peak_power = intervals_[0].interval->find(engine_, "peak_power");
        const auto limit = [&](double per_kilowatt) { return std::round(per_kilowatt * peak_power->mean) / 1000; };
        if (peak_power != nullptr &&
            (std::abs(balance.error) * 1e3 <= limit(0.007) || std::abs(rate) * 3.6e6 <= limit(0.31)))
            balance.passes = true;
    }

private:
    bool has_output(const std::string& meter, const std::string& output) const {
        return intervals_[0].interval->find(meter, output) != nullptr;
    }

    /// A negative mass counts as zero in a composite, and only there.
    Rate rate_of(const std::string& meter, const std::string& output, bool clips = false) const {
        Rate sum;
        for (const auto& [interval, weight] : intervals_) {
            const ValueSummary& value = *interval->find(meter, output);
            const double rate = value.total / value.covered_seconds;
            sum.value += weight * (clips ? std::max(rate, 0.0) : rate);
            sum.flags |= value.flags |
                         flag_if(value.replayed != interval->find(engine_, "power")->replayed && !is_bad(value.flags),
                                 flag::invalid);
        }
        return sum;
    }

    std::vector<Weighted> intervals_;
    std::string engine_;
    bool is_composite_;
};

Emissions weighted_emissions(const Cell& cell, std::vector<Weighted> intervals, bool is_composite) {
    const std::vector<std::string> engines = meters_of_type(cell, "engine");
    if (engines.size() != 1) return {};
    const EmissionsBuilder builder(std::move(intervals), engines[0], is_composite);
    Emissions emissions;
    for (const std::string& exhaust : meters_of_type(cell, "exhaust")) {
        for (const std::string gas : {"co2", "co", "nox", "thc"})
            builder.add_specific(exhaust, gas + "_flow", gas, emissions);
        builder.add_carbon_balance(exhaust, emissions);
    }
    builder.add_specific(engines[0], "fuel_consumption", "fuel", emissions);
    return emissions;
}

}  // namespace

Emissions emissions_of(const Cell& cell, const IntervalSummary& interval) {
    return weighted_emissions(cell, {{&interval, 1}}, false);
}

std::optional<Emissions> composite_of(const Cell& cell, const std::vector<IntervalSummary>& intervals) {
    std::vector<Weighted> weighted;
    for (const IntervalSummary& interval : intervals) {
        if (interval.weight > 0) weighted.push_back({&interval, interval.weight.value()});
    }
    if (weighted.empty()) return std::nullopt;
    Emissions emissions = weighted_emissions(cell, std::move(weighted), true);
    return emissions.specific.empty() ? std::nullopt : std::optional(std::move(emissions));
}

}  // namespace cellflow
