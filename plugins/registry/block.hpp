#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "conversions/status.hpp"
#include "plugins/registry/row_time.hpp"

namespace cellflow {

/// Names a column of a Block. A meter gets its slots when it is built, and never looks anything up by name again.
struct Slot {
    std::size_t index = 0;

    friend bool operator==(Slot, Slot) = default;
};

/// Some rows of everything that one meter reads and writes, column by column, in SI.
class Block {
public:
    static constexpr std::size_t capacity = 256;

    Block(std::size_t slots, std::size_t readings) : values_(slots * stride), flags_((2 + readings) * capacity) {}

    std::size_t size() const { return size_; }
    void resize(std::size_t rows) { size_ = rows; }

    std::span<double> operator[](Slot slot) { return {&values_[slot.index * stride], size_}; }
    std::span<const double> operator[](Slot slot) const { return {&values_[slot.index * stride], size_}; }

    /// Each row's status. A meter adds to it, and never takes away.
    std::span<Flags> flags() { return flag_column(0); }

    /// The part of the status that comes from the inputs: together, and from each sensor.
    std::span<Flags> inherited() { return flag_column(1); }
    std::span<Flags> reading_flags(std::size_t reading) { return flag_column(2 + reading); }
    std::size_t readings() const { return flags_.size() / capacity - 2; }

    /// What each row's time is worth, for a Memory. A row is ordinary unless `set_time` has said otherwise.
    RowTime time_of(std::size_t row) const { return row < times_.size() ? times_[row] : RowTime{}; }
    void set_time(std::size_t row, const RowTime& time) {
        if (row >= times_.size()) times_.resize(row + 1);
        times_[row] = time;
    }
    void clear_times() { times_.clear(); }

private:
    /// Columns a power of two apart would all fall on the same cache sets.
    static constexpr std::size_t stride = capacity + 8;

    std::span<Flags> flag_column(std::size_t column) { return {&flags_[column * capacity], size_}; }

    std::size_t size_ = 0;
    std::vector<double> values_;
    std::vector<Flags> flags_;
    std::vector<RowTime> times_;  ///< up to the last row that is not ordinary
};

}  // namespace cellflow
