#include <algorithm>
#include <array>
#include <cmath>

#include "tasks/lib/summary/checks/check.hpp"

namespace cellflow {
namespace {

constexpr double largest_sampling_error = 0.035;

struct FlowPair {
    double total = 0;
    double sample = 0;
};

/// The recorded flows, or their means over 1 s if they are recorded faster.
std::vector<FlowPair> flow_pairs(const Trace& total, const Trace& sample, std::int64_t start_ns, std::int64_t end_ns) {
    std::vector<FlowPair> pairs;
    if (sample.mean_step() < 0.9) {
        const auto seconds = static_cast<std::size_t>(std::min(to_seconds(end_ns - start_ns), sample.length()));
        const std::vector<double> totals = total.means(total.seconds_of(start_ns), 1, seconds);
        const std::vector<double> samples = sample.means(sample.seconds_of(start_ns), 1, seconds);
        for (std::size_t i = 0; i < seconds; ++i) pairs.push_back({totals[i], samples[i]});
        return pairs;
    }
    for (std::size_t i = 0; i < sample.size(); ++i) {
        const double time = sample.seconds()[i];
        const bool is_last = i + 1 == sample.size() && time == sample.seconds_of(end_ns);
        if (time >= sample.seconds_of(start_ns) && (time < sample.seconds_of(end_ns) || is_last))
            pairs.push_back({total.value_at(time + total.seconds_of(sample.origin_ns())), sample.values()[i]});
    }
    return pairs;
}

double mean_flow(const std::vector<FlowPair>& pairs, double FlowPair::*flow) {
    double sum = 0;
    for (const FlowPair& pair : pairs) sum += pair.*flow;
    return sum / static_cast<double>(pairs.size());
}

double slope_through_zero(const std::vector<FlowPair>& pairs) {
    double products = 0;
    double squares = 0;
    for (const auto& [total, sample] : pairs) {
        products += total * sample;
        squares += total * total;
    }
    return products / squares;
}

/// The standard error of that line, as a share of the mean sample flow.
double sampling_error(const std::vector<FlowPair>& pairs) {
    const double slope = slope_through_zero(pairs);
    double squares = 0;
    for (const auto& [total, sample] : pairs) squares += (sample - slope * total) * (sample - slope * total);
    return std::sqrt(squares / static_cast<double>(pairs.size() - 1)) / mean_flow(pairs, &FlowPair::sample);
}

bool are_both_constant(const std::vector<FlowPair>& pairs) {
    return std::ranges::all_of(std::array{&FlowPair::total, &FlowPair::sample}, [&](double FlowPair::*flow) {
        const double mean = mean_flow(pairs, flow);
        return std::ranges::all_of(pairs,
                                   [&](const FlowPair& pair) { return std::abs(pair.*flow - mean) <= 0.025 * mean; });
    });
}

void judge_sampling(std::vector<FlowPair> pairs, Check& check) {
    if (pairs.size() < 3 || !(mean_flow(pairs, &FlowPair::sample) > 0)) {
        check.lacks("it needs three points with a sample flow");
        return;
    }
    check.value = sampling_error(pairs);
    if (check.judge().verdict == Verdict::pass) return;
    const bool were_constant = are_both_constant(pairs);
    const double slope = slope_through_zero(pairs);
    std::ranges::sort(pairs, {}, [&](const FlowPair& pair) { return std::abs(pair.sample - slope * pair.total); });
    const std::size_t outliers = pairs.size() / 20;
    pairs.resize(pairs.size() - outliers);
    check.value = sampling_error(pairs);
    check.judge();
    if (outliers > 0) check.message = "5 % of the points are left out as outliers";
    if (check.verdict == Verdict::pass || !(were_constant || are_both_constant(pairs))) return;
    check.verdict = Verdict::pass;
    check.message = "both flows stay within 2.5 % of their means";
}

}  // namespace

/// 40 CFR 1065.545
std::vector<Check> check_proportional_sampling(const TestRecord& test) {
    const std::optional<ParticulateSampler>& sampler = test_of(test.cell).particulates;
    if (!sampler) return {};
    const Trace& total = test.signals[totalled_as(sampler->total_flow, test.cell)];
    const Trace& sample = test.signals[totalled_as(sampler->sample_flow, test.cell)];
    std::vector<Check> checks;
    for (const IntervalSummary& interval : test.intervals) {
        Check& check =
            checks.emplace_back(Check{"pm", interval.name, no_value, no_value, largest_sampling_error, {}, "", "%"});
        const bool has_flows = interval.times_ns && total.size() > 1 && sample.size() > 1;
        judge_sampling(has_flows ? flow_pairs(total, sample, interval.times_ns->first, interval.times_ns->second)
                                 : std::vector<FlowPair>{},
                       check);
    }
    return checks;
}

}  // namespace cellflow
