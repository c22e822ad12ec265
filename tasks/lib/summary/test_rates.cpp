#include "tasks/lib/summary/test_rates.hpp"

#include <algorithm>
#include <cmath>

#include "plugins/meters/common/emissions.hpp"
#include "tasks/lib/summary/particulates.hpp"

namespace cellflow {
namespace {

/// Nothing if the meter has no such output.
std::optional<Rate> rate_of(const IntervalSummary& interval, std::string_view meter, std::string_view output) {
    const ValueSummary* value = interval.find(meter, output);
    if (value == nullptr) return std::nullopt;
    Rate rate{value->rate, flag_if(is_bad(value->flags), value->flags), {}, value->replayed};
    if (is_bad(rate.flags)) return rate;
    // The work leaves out motoring, so it may be less than the integral of the power's magnitude.
    const bool has_gate = value->channel.total_channel != value->channel.channel;
    rate.doubt.magnitude = has_gate ? value->rate : value->doubt.magnitude / value->seconds;
    add_causes(value->doubt, 1 / value->seconds, rate.doubt);
    return rate;
}

Rate rate_of(const IntervalSummary& interval, const Source& variable, const Cell& cell) {
    const auto [meter, output] = totalled_as(variable, cell);
    const std::vector<Output>& outputs = cell.meter(meter).model->outputs;
    return rate_of(interval, meter, outputs[find_named(outputs, output).value()].name).value();
}

/// 1065.650(c)(3) and (4)
Rate particulate_rate(const Cell& cell, const IntervalSummary& interval, const ParticulateSampler& sampler) {
    const Rate sample = rate_of(interval, sampler.sample_flow, cell);
    const Rate total = rate_of(interval, sampler.total_flow, cell);
    Rate rate{no_value, sample.flags | total.flags | flag_if(!interval.filter, flag::missing), {}, total.is_replayed};
    rate.flags |= flag_if(!is_bad(rate.flags) && !(sample.value > 0), flag::invalid);
    if (is_bad(rate.flags)) return rate;
    rate.value = filter_gain(interval.filter.value(), sampler) * total.value / sample.value * sampler.dilution_ratio /
                 interval.seconds();
    rate.doubt.magnitude = std::abs(rate.value);
    for (const Rate* part : {&sample, &total}) add_share(part->doubt, rate.doubt);
    return rate;
}

void add_gases(const IntervalSummary& interval, const std::string& exhaust, std::vector<MassRate>& masses) {
    const bool measures_methane = interval.find(exhaust, "ch4_flow") != nullptr;
    Rate nox_and_nmhc;
    int parts = 0;
    for (const Emission& gas : emission_gases) {
        const std::string name(gas.name);
        std::optional<Rate> rate = rate_of(interval, exhaust, name + "_flow");
        if (!rate) continue;
        masses.push_back({Source{exhaust, name}.name(), name, exhaust, *rate, name != "nmhc" || measures_methane});
        if (name != "nox" && name != "nmhc") continue;
        rate->value = std::max(rate->value, 0.0);
        nox_and_nmhc.add(*rate, 1);
        ++parts;
    }
    if (parts == 2) masses.push_back({exhaust + ".nox_nmhc", "nox_nmhc", exhaust, nox_and_nmhc, measures_methane});
}

void add_rates(TestRates& sum, const TestRates& part, double weight, NegativeMass negative) {
    for (std::size_t k = 0; k < sum.masses.size(); ++k) {
        Rate mass = part.masses[k].rate;
        if (negative == NegativeMass::is_zero) mass.value = std::max(mass.value, 0.0);
        sum.masses[k].rate.add(mass, weight);
    }
    for (const auto member : {&TestRates::power, &TestRates::speed, &TestRates::fuel}) {
        if (sum.*member) (sum.*member)->add((part.*member).value(), weight);
    }
    for (std::size_t k = 0; k < sum.carbon.size(); ++k) {
        for (const auto member : {&CarbonRates::exhaust, &CarbonRates::air, &CarbonRates::fuel})
            (sum.carbon[k].*member).add(part.carbon[k].*member, weight);
    }
}

}  // namespace

void Rate::add(const Rate& other, double weight) {
    value += weight * other.value;
    flags |= other.flags;
    doubt.magnitude += weight * other.doubt.magnitude;
    add_causes(other.doubt, weight, doubt);
    is_replayed |= other.is_replayed;
}

const CellMeter* only_engine(const Cell& cell) {
    const auto is_engine = [](const CellMeter& meter) { return meter.type->name == "engine"; };
    return std::ranges::count_if(cell.meters, is_engine) == 1 ? &*std::ranges::find_if(cell.meters, is_engine)
                                                              : nullptr;
}

TestRates rates_of(const Cell& cell, const IntervalSummary& interval) {
    const TestSettings& test = test_of(cell);
    const std::string engine = only_engine(cell) != nullptr ? only_engine(cell)->name : "";
    TestRates rates{.power = rate_of(interval, engine, "power"), .fuel = rate_of(interval, engine, "fuel_consumption")};
    if (rates.power && interval.counted_power && !is_bad(rates.power->flags)) {
        rates.power->value = rates.power->doubt.magnitude = *interval.counted_power;
        if (*interval.counted_power == 0) rates.power->doubt = {};
    }
    const std::optional<Rate> engine_fuel = rates.fuel;
    for (const CellMeter& meter : cell.meters) {
        if (meter.type->name != "exhaust") continue;
        add_gases(interval, meter.name, rates.masses);
        if (!rates.fuel) rates.fuel = rate_of(interval, meter.name, "fuel_consumption");
        const std::optional<Rate> out = rate_of(interval, meter.name, "exhaust_carbon_flow");
        std::optional<Rate> fuel = rate_of(interval, meter.name, "fuel_carbon_flow");
        if (!fuel) fuel = rate_of(interval, engine, "fuel_carbon_flow");
        if (out && fuel)
            rates.carbon.push_back({meter.name, *out, rate_of(interval, meter.name, "air_carbon_flow").value(), *fuel});
    }
    if (engine_fuel) rates.masses.push_back({engine + ".fuel", "fuel", engine, *engine_fuel});
    for (const auto& [name, variable] : test.mass_flows)
        rates.masses.push_back({name, name, totalled_as(variable, cell).stream, rate_of(interval, variable, cell)});
    if (test.particulates)
        rates.masses.push_back({"pm", "pm", "", particulate_rate(cell, interval, *test.particulates)});
    if (test.distance) rates.speed = rate_of(interval, *test.distance, cell);
    return rates;
}

std::optional<TestRates> composite_rates(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                                         NegativeMass negative) {
    const std::optional<NamedCycle>& cycle = test_of(cell).cycle;
    std::optional<TestRates> sum;
    for (const IntervalSummary& interval : intervals) {
        if (!(interval.weight > 0)) continue;
        const TestRates part = rates_of(cell, interval);
        if (!sum) {
            sum = part;
            for (MassRate& each : sum->masses) each.rate = {};
            for (CarbonRates& each : sum->carbon) each = {each.meter};
            for (const auto member : {&TestRates::power, &TestRates::speed, &TestRates::fuel}) {
                if (part.*member) (*sum).*member = Rate{};
            }
        }
        const double length = cycle && cycle->weights_masses && interval.times_ns ? interval.seconds() : 1;
        add_rates(*sum, part, interval.weight.value() * length, negative);
    }
    return sum;
}

}  // namespace cellflow
