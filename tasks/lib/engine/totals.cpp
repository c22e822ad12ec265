#include "tasks/lib/engine/totals.hpp"

#include <algorithm>

#include "proto/frame.hpp"

namespace cellflow {

TotalValues TotalValues::of(const std::vector<double>& numbers) {
    const auto finite = [](double number) { return std::isfinite(number); };
    if (numbers.size() < 4 || !std::all_of(numbers.begin(), numbers.begin() + 3, finite)) return {};
    return {numbers[0], numbers[1], numbers[2], numbers[3]};
}

Totals::Totals(const TotalValues& saved)
    : mass_(saved.mass), volume_(saved.volume), skipped_(saved.skipped_time), last_time_(saved.last_time) {}

void Totals::add(const Row& row, std::int64_t max_age_ns) {
    if (last_) {
        const std::int64_t step_ns = row.time_ns - last_->time_ns;
        late_rows_ += step_ns < 0 ? 1 : 0;
        if (step_ns < 0) return;
        const double step = to_seconds(step_ns);
        gap_start_ = step_ns > max_age_ns ? to_seconds(last_->time_ns) : no_value;
        if (row.bad || last_->bad || step_ns > max_age_ns) {
            skipped_.add(step);
        } else {
            mass_.add((last_->mass_flow + row.mass_flow) / 2 * step);
            volume_.add((last_->volume_flow + row.volume_flow) / 2 * step);
        }
    } else if (to_seconds(row.time_ns) > last_time_ || to_seconds(row.time_ns) >= gap_start_) {
        // In the second case the last row's time was a glitch, and the gap that it seemed to end is taken back.
        skipped_.add(to_seconds(row.time_ns) - last_time_);
    }
    last_ = row;
}

void Totals::restart() {
    if (last_) last_time_ = to_seconds(last_->time_ns);
    last_.reset();
}

void Totals::reset() {
    mass_ = volume_ = skipped_ = CompensatedSum();
    last_time_ = gap_start_ = no_value;
}

TotalValues Totals::values() const {
    return {mass(), volume(), skipped_time(), last_ ? to_seconds(last_->time_ns) : last_time_};
}

}  // namespace cellflow
