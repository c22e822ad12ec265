#include "tasks/lib/engine/gaps.hpp"

#include <algorithm>
#include <cmath>

#include "plugins/registry/assertions.hpp"
#include "proto/frame.hpp"

namespace cellflow {
namespace {

/// A gap whose reasons change more often than this keeps its last reasons.
constexpr std::size_t most_parts = 64;

}  // namespace

/// Each reason gets an equal share, so that the causes add up to the doubt.
void Gaps::give(const Part& part, std::span<const double> rates, bool is_new_time, const TakeDoubt& take_doubt) {
    std::vector<double> own_rates;
    for (std::size_t k = 0; part.partial != nullptr && k < rates.size(); ++k)
        own_rates.push_back(part.partial->channels[k] != 0 ? rates[k] : 0);
    if (part.partial != nullptr) rates = own_rates;
    for (const std::string& reason : part.reasons) {
        take_doubt({reason, flag::gap, part.from_ns, part.to_ns, part.shift_ns, rates,
                    1 / static_cast<double>(part.reasons.size()), SpreadDoubt::Sum::magnitudes, is_new_time});
    }
}

void Gaps::add(const Step& step, const Reasons& reasons, const TakeDoubt& take_doubt, const PartialFault* partial) {
    assert(!reasons.empty());
    const Part part{reasons, shifted(step.from_ns, step.shift_ns), shifted(step.to_ns, step.shift_ns), step.shift_ns,
                    partial};
    const bool is_bridged = step.is_counted() && partial == nullptr;
    const bool continues =
        !is_bridged && !open_.empty() && !open_.back().is_bridged && open_.back().to_ns() == part.from_ns;
    if (!continues) open_.push_back({is_bridged, ValueRange(channels_), std::vector<double>(channels_, no_value)});
    Gap& gap = open_.back();
    const std::int64_t from_ns = continues ? gap.from_ns() : part.from_ns;
    history_.widen(shifted(from_ns, from_ns - part.to_ns), part.to_ns, gap.range);
    if (!is_bad(step.to.flags)) gap.range.include(step.to.values, step.to.values);
    raise_rates(gap, take_doubt);

    const bool extends = continues && ((gap.parts.back().reasons == reasons && gap.parts.back().partial == partial) ||
                                       gap.parts.size() == most_parts);
    if (!extends) gap.parts.push_back(part);
    gap.parts.back().to_ns = part.to_ns;
    // The time of a bridged outage has been counted with its whole amount.
    give(part, gap.rates, !(is_bridged && step.may_hide_clock_step), take_doubt);
}

void Gaps::raise_rates(Gap& gap, const TakeDoubt& take_doubt) {
    increases_.assign(channels_, 0);
    bool has_risen = false;
    for (std::size_t k = 0; k < channels_; ++k) {
        const double rate = gap.is_bridged ? gap.range.half_width(k) : gap.range.largest(k);
        if (std::isnan(rate) || rate == gap.rates[k]) continue;
        increases_[k] = std::isnan(gap.rates[k]) ? rate : rate - gap.rates[k];
        assert(increases_[k] >= 0);
        gap.rates[k] = rate;
        has_risen = true;
    }
    if (!has_risen) return;
    for (const Part& part : gap.parts) give(part, increases_, false, take_doubt);
}

void Gaps::widen_open_gaps(std::int64_t elapsed_ns, std::span<const double> values, const TakeDoubt& take_doubt) {
    std::erase_if(open_, [&](const Gap& gap) { return elapsed_ns - gap.to_ns() > gap.to_ns() - gap.from_ns(); });
    for (Gap& gap : open_) {
        gap.range.include(values, values);
        raise_rates(gap, take_doubt);
    }
}

std::vector<double> Gaps::largest_around(std::int64_t from_ns, std::int64_t to_ns) const {
    ValueRange range(channels_);
    history_.widen(shifted(from_ns, from_ns - to_ns), shifted(to_ns, to_ns - from_ns), range);
    std::vector<double> largest(channels_);
    for (std::size_t k = 0; k < channels_; ++k) largest[k] = range.largest(k);
    return largest;
}

}  // namespace cellflow
