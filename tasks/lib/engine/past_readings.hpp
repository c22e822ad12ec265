#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "conversions/table.hpp"

namespace cellflow {

/// The readings of a meter's newest row, and of some rows before it. The older the rows, the fewer are kept.
class PastReadings {
public:
    explicit PastReadings(std::size_t readings) : readings_(readings), newest_(readings) {}

    bool empty() const { return times_ns_.empty(); }

    /// Whether a row of this time should be added.
    bool wants(std::int64_t time_ns) const {
        return empty() || time_ns < times_ns_.back() || time_ns - times_ns_.back() >= least_spacing_ns;
    }

    /// Both return the place for the row's readings. A time that has fallen makes all earlier rows useless.
    std::span<double> add(std::int64_t time_ns) {
        if (!empty() && time_ns < times_ns_.back()) keep_first(0);
        if (times_ns_.size() == most_rows) drop_every_other_old_row();
        times_ns_.push_back(time_ns);
        values_.resize(values_.size() + readings_);
        return std::span(values_).last(readings_);
    }
    std::span<double> set_newest(std::int64_t time_ns) {
        newest_ns_ = time_ns;
        return newest_;
    }

    /// The readings of the row that lies nearest to this time. There must be a row.
    std::span<const double> nearest(std::int64_t time_ns) const {
        const auto later = static_cast<std::size_t>(std::ranges::upper_bound(times_ns_, time_ns) - times_ns_.begin());
        const std::int64_t later_ns = later < times_ns_.size() ? times_ns_[later] : newest_ns_;
        const bool takes_earlier = later > 0 && time_ns - times_ns_[later - 1] < later_ns - time_ns;
        return takes_earlier ? row(later - 1) : later < times_ns_.size() ? row(later) : newest_;
    }

    /// The range of one reading over the last seconds.
    Interval recent_range(std::size_t reading) const {
        constexpr std::int64_t recent_ns = 3'000'000'000;
        Interval range{newest_[reading], newest_[reading]};
        for (std::size_t i = times_ns_.size(); i-- > 0 && newest_ns_ - times_ns_[i] <= recent_ns;)
            range = {std::min(range.low, row(i)[reading]), std::max(range.high, row(i)[reading])};
        return range;
    }

private:
    static constexpr std::size_t most_rows = 64;
    static constexpr std::int64_t least_spacing_ns = 150'000'000;

    std::span<const double> row(std::size_t index) const {
        return std::span(values_).subspan(index * readings_, readings_);
    }

    void keep_first(std::size_t rows) {
        times_ns_.resize(rows);
        values_.resize(rows * readings_);
    }

    void drop_every_other_old_row() {
        constexpr std::size_t old_rows = most_rows * 3 / 4;
        std::size_t kept = 0;
        for (std::size_t index = 1; index < most_rows; index += index + 1 < old_rows ? 2 : 1, ++kept) {
            times_ns_[kept] = times_ns_[index];
            std::ranges::copy(row(index), &values_[kept * readings_]);
        }
        keep_first(kept);
    }

    std::size_t readings_;
    std::vector<std::int64_t> times_ns_;
    std::vector<double> values_;
    std::int64_t newest_ns_ = 0;
    std::vector<double> newest_;
};

}  // namespace cellflow
