#include "plugins/registry/cell/limit_state.hpp"

#include <algorithm>
#include <utility>

namespace cellflow {

void LimitState::apply(Block& rows, std::span<const std::int64_t> time_ns) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const bool is_outlier = rows.time_of(i).is(RowTime::Kind::outlier);
        const std::int64_t now_ns = is_outlier ? last_ns_ : advance(time_ns[i]);
        // The first reading is the limit's input. The second is the enabling input, if there is one.
        if (!rule_.is_enabled(rows, i) && !is_bad(rows.reading_flags(1)[i])) {
            // A limit that is switched off does not need its input. A stopped engine has no air-fuel ratio.
            rows.reading_flags(0)[i] = 0;
            rows.flags()[i] = rows.inherited()[i] = rows.reading_flags(1)[i];
            is_tripped_ = false;
            outside_since_ns_.reset();
        } else if (!is_bad(rows.flags()[i])) {
            // A late sample tells nothing of the present, so it may start a trip but not end one.
            const double value = rows[rule_.input][i];
            if (!is_outlier || !rule_.allowed.contains(value)) take_value(value, now_ns);
        }
        rows[rule_.active][i] = is_tripped_ ? 1 : 0;
    }
}

void LimitState::take_over(const Memory& earlier) {
    const auto* limit = dynamic_cast<const LimitState*>(&earlier);
    if (limit != nullptr) is_tripped_ = limit->is_tripped_;
}

/// A step back of the clock neither restarts the delay nor lengthens it.
std::int64_t LimitState::advance(std::int64_t time_ns) {
    const std::int64_t before_ns = std::exchange(last_ns_, time_ns);
    if (outside_since_ns_ && time_ns < before_ns)
        outside_since_ns_ = time_ns - std::min(before_ns - *outside_since_ns_, rule_.delay_ns);
    return time_ns;
}

void LimitState::take_value(double value, std::int64_t now_ns) {
    const double margin = is_tripped_ ? rule_.deadband : 0;
    if (value >= rule_.allowed.low + margin && value <= rule_.allowed.high - margin) {
        is_tripped_ = false;
        outside_since_ns_.reset();
        return;
    }
    if (!outside_since_ns_) outside_since_ns_ = now_ns;
    is_tripped_ |= now_ns - *outside_since_ns_ >= rule_.delay_ns;
}

}  // namespace cellflow
