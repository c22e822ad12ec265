#include "tasks/lib/engine/channels.hpp"

#include <algorithm>
#include <string>
#include <tuple>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

std::vector<Output> outputs_of_intervals(const Model& model) {
    std::vector<Output> outputs = model.outputs;
    for (const auto& [variable, slot] : model.results) {
        if (!variable.is(Variable::in_summaries) || find_named(outputs, variable.name)) continue;
        outputs.push_back({variable.name,
                           std::string(si_unit(variable.quantity)),
                           {.quantity = variable.quantity},
                           Output::Kind::plain,
                           slot});
    }
    return outputs;
}

}  // namespace

Channels::Channels(const Model& model) {
    using Kind = IntervalOutput::Kind;
    const std::vector<TotalledRate>& rates = model.totals.rates;
    // A channel has a gate from the start, so that it is not mistaken for the plain channel of its slot.
    for (const TotalledRate& rate : rates)
        all.push_back({rate.rate, rate.gate ? std::optional<std::size_t>(0) : std::nullopt});
    const auto plain_channel = [&](Slot slot) -> std::size_t {
        const auto found =
            std::ranges::find_if(all, [&](const Channel& each) { return each.slot == slot && !each.gate; });
        if (found != all.end()) return found - all.begin();
        all.push_back({slot});
        return all.size() - 1;
    };
    for (std::size_t k = 0; k < rates.size(); ++k) {
        if (const std::optional<Slot> gate = rates[k].gate) all[k].gate = plain_channel(*gate);
    }
    for (const Output& output : outputs_of_intervals(model)) {
        IntervalOutput& added = outputs.emplace_back(IntervalOutput{output, Kind::skipped_time, output.unit.quantity});
        if (output.kind == Output::Kind::skipped_time) continue;
        if (output.kind != Output::Kind::plain) {
            added.kind = output.is_total() ? Kind::total : Kind::doubt;
            added.channel = added.total_channel = find_named(rates, output.total_name()).value();
            continue;
        }
        const std::optional<Variable> total = total_of({output.name, output.unit.quantity});
        added.kind = total ? Kind::rate : Kind::level;
        if (total) added.total_quantity = total->quantity;
        added.channel = added.total_channel = plain_channel(output.slot);
        for (std::size_t k = 0; k < rates.size(); ++k) {
            if (rates[k].gate && rates[k].rate == output.slot) added.total_channel = k;
        }
        all[added.channel].is_level = !total && added.channel >= rates.size() && !model.smoothing;
    }
    // A divisor that has a gated total, as the power has, counts as that total does.
    const auto totalled_channel = [&](Slot slot) {
        const auto gated =
            std::ranges::find_if(rates, [&](const TotalledRate& each) { return each.gate && each.rate == slot; });
        return gated != rates.end() ? static_cast<std::size_t>(gated - rates.begin()) : plain_channel(slot);
    };
    for (IntervalOutput& each : outputs) {
        const auto ratio = std::ranges::find(model.ratios, each.output.slot, &Model::Ratio::result);
        if (each.kind == Kind::level && ratio != model.ratios.end())
            each.ratio = {totalled_channel(ratio->dividend), totalled_channel(ratio->divisor)};
    }
}

bool Channels::has_same_outputs(const Channels& other) const {
    const auto key = [](const IntervalOutput& each) {
        return std::tie(each.output.name, each.output.unit.quantity, each.channel, each.total_channel, each.ratio);
    };
    return size() == other.size() && std::ranges::equal(outputs, other.outputs, {}, key, key);
}

}  // namespace cellflow
