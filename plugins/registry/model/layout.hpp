#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "plugins/registry/block.hpp"

namespace cellflow {

/// Hands out the slots of one meter's Block.
class Layout {
public:
    Slot add() { return {slots_++}; }

    /// A column that holds `value` in every row, and that nothing writes to.
    Slot constant(double value) { return constants_.emplace_back(add(), value).first; }

    Block make_block(std::size_t readings) const {
        Block block(slots_, readings);
        block.resize(Block::capacity);
        for (const auto& [slot, value] : constants_) std::ranges::fill(block[slot], value);
        return block;
    }

private:
    std::size_t slots_ = 0;
    std::vector<std::pair<Slot, double>> constants_;
};

}  // namespace cellflow
