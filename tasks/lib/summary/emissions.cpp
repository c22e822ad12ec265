#include "tasks/lib/summary/emissions.hpp"

#include <algorithm>
#include <cmath>

namespace cellflow {
namespace {

/// A weighted sum of mean rates. Rates are used in place of totals, so that a meter with a gap is not compared with one
/// that has none, and so that intervals of different lengths count by their weights alone.
struct Rate {
    double value = 0;
    Flags flags = 0;  ///< only those that make it bad
    Doubt doubt;      ///< for each second
};

/// The doubt of a product or a quotient is the sum of the shares of its parts.
void add_share(const Rate& part, Doubt& doubt) {
    add_causes(part.doubt, part.doubt.magnitude > 0 ? doubt.magnitude / part.doubt.magnitude : HUGE_VAL, doubt);
}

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
    EmissionsBuilder(const Cell& cell, std::vector<Weighted> intervals, std::string engine, bool is_composite)
        : cell_(cell), intervals_(std::move(intervals)), engine_(std::move(engine)), is_composite_(is_composite) {}

    void add_specific(const std::string& meter, const std::string& output, const std::string& label,
                      Emissions& emissions) const {
        if (!has_output(meter, output)) return;
        const Rate mass = rate_of(meter, output, is_composite_);
        const Rate work = rate_of(engine_, "power");
        const Flags flags = mass.flags | work.flags | flag_if(work.value == 0, flag::invalid);
        BrakeSpecific& specific =
            emissions.specific.emplace_back(BrakeSpecific{meter + "." + label, no_value, flags, {1}});
        if (is_bad(flags)) return;
        specific.value = mass.value / work.value;
        add_share(mass, specific.doubt);
        add_share(work, specific.doubt);
        specific.flags = flags_of(specific.doubt, tolerance_of(meter));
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
        balance.doubt.magnitude = fuel.doubt.magnitude + air.doubt.magnitude;
        for (const Rate* part : {&out, &air, &fuel}) add_causes(part->doubt, 1, balance.doubt);
        balance.flags = flags_of(balance.doubt, tolerance_of(exhaust));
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
    double tolerance_of(const std::string& meter) const { return cell_.meter(meter).model->totals.tolerance; }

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
            if (!is_bad(value.flags)) {
                // The work leaves out motoring, so it may be less than the integral of the power's magnitude.
                const bool has_gate = value.channel.total_channel != value.channel.channel;
                const double magnitude = has_gate ? value.total : value.doubt.magnitude;
                sum.doubt.magnitude += weight * magnitude / value.covered_seconds;
                add_causes(value.doubt, weight / value.covered_seconds, sum.doubt);
            }
            sum.flags |= (is_bad(value.flags) ? value.flags : 0) |
                         flag_if(value.replayed != interval->find(engine_, "power")->replayed && !is_bad(value.flags),
                                 flag::invalid);
        }
        return sum;
    }

    const Cell& cell_;
    std::vector<Weighted> intervals_;
    std::string engine_;
    bool is_composite_;
};

Emissions weighted_emissions(const Cell& cell, std::vector<Weighted> intervals, bool is_composite) {
    const std::vector<std::string> engines = meters_of_type(cell, "engine");
    if (engines.size() != 1) return {};
    const EmissionsBuilder builder(cell, std::move(intervals), engines[0], is_composite);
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
