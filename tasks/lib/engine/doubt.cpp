#include "tasks/lib/engine/doubt.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace cellflow {

double amount_of(const Doubt& doubt) {
    double sum = 0;
    for (const DoubtCause& each : doubt.causes) sum += each.amount;
    return sum;
}

double share_of(double amount, const Doubt& doubt) {
    return amount == 0 ? 0 : doubt.magnitude > 0 ? amount / doubt.magnitude : HUGE_VAL;
}

void add_cause(const DoubtCause& added, Doubt& doubt) {
    if (!(added.amount > 0)) return;
    const auto same = std::ranges::find(doubt.causes, added.name, &DoubtCause::name);
    if (same == doubt.causes.end()) {
        doubt.causes.push_back(added);
    } else {
        same->flags |= added.flags;
        same->amount += added.amount;
        same->seconds = std::max(same->seconds, added.seconds);
        if (!same->first_ns || (added.first_ns && added.first_ns < same->first_ns)) same->first_ns = added.first_ns;
    }
    std::ranges::stable_sort(doubt.causes, std::greater(), &DoubtCause::amount);
}

void add_causes(const Doubt& part, double factor, Doubt& doubt) {
    for (DoubtCause each : part.causes) {
        each.amount *= factor;
        add_cause(each, doubt);
    }
}

void add_share(const Doubt& part, Doubt& doubt) {
    add_causes(part, part.magnitude > 0 ? doubt.magnitude / part.magnitude : HUGE_VAL, doubt);
}

void StatusAmounts::add(Flags word, double amount) {
    const auto* const found = std::find_if(words, std::end(words) - 1, [&](Flags each) { return has(word, each); });
    amounts_[found - words] += amount;
}

Flags StatusAmounts::words_beyond(double allowed) const {
    Flags flags = 0;
    for (std::size_t i = 0; i < std::size(words); ++i) flags |= flag_if(matters(amounts_[i], sum(), allowed), words[i]);
    return flags;
}

Flags flags_of(const Doubt& doubt, double tolerance) {
    StatusAmounts amounts;
    for (const DoubtCause& each : doubt.causes) amounts.add(each.flags, each.amount);
    return amounts.flags(tolerance * doubt.magnitude);
}

}  // namespace cellflow
