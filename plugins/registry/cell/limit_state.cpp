#include "plugins/registry/cell/limit_state.hpp"

#include <algorithm>
#include <utility>

namespace cellflow {

void LimitState::apply(Block& rows, std::span<const std::int64_t> time_ns) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::int64_t confirmed_ns = advance(time_ns[i]);
        // The first reading is the limit's input. The second is the enabling input, if there is one.
        if (!rule_.is_enabled(rows, i) && !is_bad(rows.reading_flags(1)[i])) {
            // A limit that is switched off does not need its input. A stopped engine has no air-fuel ratio.
            rows.reading_flags(0)[i] = 0;
            rows.flags()[i] = rows.inherited()[i] = rows.reading_flags(1)[i];
            is_tripped_ = false;
            outside_since_ns_.reset();
        } else if (!is_bad(rows.flags()[i])) {
            take_value(rows[rule_.input][i], confirmed_ns);
        }
        rows[rule_.active][i] = is_tripped_ ? 1 : 0;
    }
}

void LimitState::take_over(const Memory& earlier) {
    const auto* limit = dynamic_cast<const LimitState*>(&earlier);
    if (limit != nullptr) is_tripped_ = limit->is_tripped_;
}

/// Returns the time up to which the delay has surely run. A step that is far longer than usual counts only from the
/// next row on, so that one wild time trips nothing.
std::int64_t LimitState::advance(std::int64_t time_ns) {
    const TimeStep step = steps_.take(time_ns);
    if (step == TimeStep::behind) return last_ns_;
    const std::int64_t before_ns = std::exchange(last_ns_, time_ns);
    if (outside_since_ns_ && step == TimeStep::stepped_back) {
        outside_since_ns_ = time_ns - std::min(before_ns - *outside_since_ns_, rule_.delay_ns);
    }
    if (outside_since_ns_) outside_since_ns_ = std::min(*outside_since_ns_, time_ns);
    const bool is_doubtful = step == TimeStep::forward && time_ns - before_ns > rule_.stated_max_age_ns &&
                             steps_.is_far_longer_than_usual(time_ns - before_ns);
    return is_doubtful ? before_ns : time_ns;
}

void LimitState::take_value(double value, std::int64_t confirmed_ns) {
    const double margin = is_tripped_ ? rule_.deadband : 0;
    if (value >= rule_.allowed.low + margin && value <= rule_.allowed.high - margin) {
        if (steps_.rows_behind() > 0) return;  // a late sample tells nothing of the present
        is_tripped_ = false;
        outside_since_ns_.reset();
        return;
    }
    if (!outside_since_ns_) outside_since_ns_ = last_ns_;
    is_tripped_ |= std::max<std::int64_t>(confirmed_ns - *outside_since_ns_, 0) >= rule_.delay_ns;
}

}  // namespace cellflow
