#pragma once

#include <memory>
#include <vector>

#include "plugins/registry/meter.hpp"

namespace cellflow {

/// The fluid, the meter and what follows from its flow, as steps over one Block in the order that they are needed.
class Equations {
public:
    /// One for each step, null where it has none.
    using Memories = std::vector<std::unique_ptr<Memory>>;

    void prepend(std::unique_ptr<Meter> step) { steps_.insert(steps_.begin(), std::move(step)); }
    void append(std::unique_ptr<Meter> step) { steps_.push_back(std::move(step)); }
    void add_limit(Slot slot, Limit limit) { limits_.emplace_back(slot, std::move(limit)); }
    const std::vector<std::pair<Slot, Limit>>& limits() const { return limits_; }

    /// A reason that every row gets, and why.
    void add_doubt(Flags reason, std::string why) { doubts_.emplace_back(reason, std::move(why)); }
    const std::vector<std::pair<Flags, std::string>>& doubts() const { return doubts_; }

    Memories make_memories() const;

    /// Without memories, each row is taken as a steady state.
    void run(Block& rows, const Memories& memories = {}, std::span<const std::int64_t> time_ns = {}) const;

private:
    std::vector<std::shared_ptr<const Meter>> steps_;
    std::vector<std::pair<Slot, Limit>> limits_;
    std::vector<std::pair<Flags, std::string>> doubts_;
};

/// "reynolds 3200 is below 5000", or empty if `value` is within the limit.
std::string breach(const Limit& limit, double value);

}  // namespace cellflow
