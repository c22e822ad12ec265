#include "tasks/lib/engine/doubt_sums.hpp"

#include <algorithm>

#include "plugins/registry/assertions.hpp"

namespace cellflow {

DoubtSums::Cause& DoubtSums::find(std::string_view name, Flags word) {
    for (Cause& each : causes_) {
        if (each.common.flags == word && each.common.name == name) return each;
    }
    return causes_.emplace_back(Cause{{std::string(name), word}, std::vector<Amount>(status_.size())});
}

void DoubtSums::add(const SpreadDoubt& doubt, double seconds, std::int64_t first_ns) {
    assert(seconds >= 0 && doubt.rates.size() >= status_.size());
    Cause& cause = find(doubt.cause, doubt.word);
    if (doubt.is_new_time)
        (doubt.sum == SpreadDoubt::Sum::forecast ? cause.forecast_seconds : cause.common.seconds) += seconds;
    if (!cause.common.first_ns) cause.common.first_ns = first_ns;
    for (std::size_t k = 0; k < status_.size(); ++k) {
        Amount& sums = cause.amounts[k];
        const double amount = doubt.rates[k] == 0 ? 0 : doubt.rates[k] * doubt.factor * seconds;
        if (std::isnan(amount)) {
            has_unknown_size_ = sums.is_unknown = true;
        } else if (doubt.sum == SpreadDoubt::Sum::magnitudes || std::isinf(amount)) {
            sums.magnitudes += std::abs(amount);
        } else {
            (doubt.sum == SpreadDoubt::Sum::with_sign ? sums.with_sign : sums.forecast) += amount;
        }
    }
    update_status();
}

void DoubtSums::add(std::size_t channel, const DoubtCause& added) {
    assert(added.amount >= 0);
    Cause& cause = find(added.name, added.flags);
    cause.common.seconds = std::max(cause.common.seconds, added.seconds);
    if (!cause.common.first_ns) cause.common.first_ns = added.first_ns;
    cause.amounts[channel].magnitudes += added.amount;
    update_status();
}

void DoubtSums::forget_unknown_sizes() {
    has_unknown_size_ = false;
    for (Cause& cause : causes_) {
        for (Amount& amount : cause.amounts) amount.is_unknown = false;
    }
    update_status();
}

void DoubtSums::update_status() {
    for (std::size_t k = 0; k < status_.size(); ++k) {
        status_[k] = {};
        for (const Cause& cause : causes_) status_[k].add(cause.common.flags, cause.amounts[k].value());
    }
}

Doubt DoubtSums::doubt(std::size_t channel, double magnitude) const {
    Doubt doubt{magnitude};
    for (const Cause& cause : causes_) {
        DoubtCause each = cause.common;
        each.seconds = std::max(each.seconds, cause.forecast_seconds);
        each.amount = cause.amounts[channel].value();
        add_cause(each, doubt);
    }
    return doubt;
}

}  // namespace cellflow
