#include "tasks/lib/advice/trace.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellflow {

void Trace::take(const Sample& sample) {
    timeline_.take(sample.time_ns, sample, [this](const Sample& judged, const RowTime& time) { add(judged, time); });
}

void Trace::finish() {
    timeline_.stop_waiting([this](const Sample& judged, const RowTime& time) { add(judged, time); });
}

void Trace::add(const Sample& sample, const RowTime& time) {
    if (!is_sound(sample) || time.is(RowTime::Kind::outlier)) return;
    if (seconds_.empty()) origin_ns_ = sample.time_ns;
    const double seconds = to_seconds(sample.time_ns - origin_ns_);
    if (!seconds_.empty() && seconds < seconds_.back()) return;
    if (seconds_.empty() || (seconds > seconds_.back() && samples_in_last_ >= samples_in_each_)) {
        if (size() == most_samples) join_neighbours();
        seconds_.push_back(seconds);
        values_.push_back(sample.value);
        samples_in_last_ = 1;
        return;
    }
    samples_in_last_ += 1;
    seconds_.back() += (seconds - seconds_.back()) / samples_in_last_;
    values_.back() = keeps_peaks_ ? std::max(values_.back(), sample.value)
                                  : values_.back() + (sample.value - values_.back()) / samples_in_last_;
}

void Trace::join_neighbours() {
    for (std::size_t i = 0; i < most_samples / 2; ++i) {
        seconds_[i] = std::midpoint(seconds_[2 * i], seconds_[2 * i + 1]);
        values_[i] = keeps_peaks_ ? std::max(values_[2 * i], values_[2 * i + 1])
                                  : std::midpoint(values_[2 * i], values_[2 * i + 1]);
    }
    seconds_.resize(most_samples / 2);
    values_.resize(most_samples / 2);
    samples_in_each_ *= 2;
}

double Trace::value_at(double time) const {
    const auto later = static_cast<std::size_t>(std::ranges::upper_bound(seconds_, time) - seconds_.begin());
    if (later == 0 || later == size()) return later == 0 ? values_.front() : values_.back();
    const double share = (time - seconds_[later - 1]) / (seconds_[later] - seconds_[later - 1]);
    return values_[later - 1] + share * (values_[later] - values_[later - 1]);
}

std::vector<double> Trace::means(double from, double step, std::size_t count) const {
    std::vector<double> means(count);
    auto next = static_cast<std::size_t>(std::ranges::upper_bound(seconds_, from) - seconds_.begin());
    double time = from;
    double value = value_at(from);
    for (std::size_t i = 0; i < count; ++i) {
        const double end = from + static_cast<double>(i + 1) * step;
        const auto go_to = [&](double later_time, double later_value) {
            means[i] += (value + later_value) / 2 * (later_time - time) / step;
            time = later_time;
            value = later_value;
        };
        for (; next < size() && seconds_[next] <= end; ++next) go_to(seconds_[next], values_[next]);
        const bool is_inside = next > 0 && next < size();
        go_to(end, is_inside ? value + (values_[next] - value) * (end - time) / (seconds_[next] - time) : value);
    }
    return means;
}

}  // namespace cellflow
