#include "tasks/lib/engine/sample_pool.hpp"

#include <algorithm>
#include <utility>

namespace cellflow {

std::shared_ptr<SamplePool::Variable> SamplePool::variable_for(const ColumnReader& reader, std::int64_t shift_ns) {
    std::erase_if(variables_, [](const std::weak_ptr<Variable>& each) { return each.expired(); });
    for (const std::weak_ptr<Variable>& each : variables_) {
        if (auto known = each.lock(); known->shift_ns == shift_ns && known->reader.reads_like(reader)) return known;
    }
    auto variable = std::make_shared<Variable>(Variable{reader, shift_ns});
    variables_.push_back(variable);
    return variable;
}

const SharedRun<Sample>& SamplePool::samples(Variable& variable, const ColumnReader& reader,
                                             std::span<const std::int64_t> time_ns) const {
    if (std::exchange(variable.frame_number, frame_number_) == frame_number_) return variable.run;
    constexpr std::size_t block_size = 2048;
    if (!variable.block || variable.block->size() + time_ns.size() > variable.block->capacity()) {
        variable.block = std::make_shared<std::vector<Sample>>();
        variable.block->reserve(std::max(block_size, time_ns.size()));
    }
    variable.run = {variable.block, variable.block->size(), time_ns.size()};
    reader.append_samples(time_ns, *variable.block);
    return variable.run;
}

}  // namespace cellflow
