#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "tasks/lib/display/latest_samples.hpp"

namespace cellflow {

/// The latest live values that one sink gives out. The bus's thread feeds it, and the sink's thread reads it.
class SinkFeed {
public:
    /// Returns the streams that `take` must be given.
    std::set<std::string> adopt(std::shared_ptr<const Cell> cell, const SinkLink& sink);

    /// Ignores a replayed frame.
    void take(const ReceivedFrame& received, Instant now);
    /// Call this often while the hub answers. It makes the heartbeat count.
    void note_cell_is_alive(Instant now);

    SinkSnapshot snapshot(const SinkLink& sink, Instant now) const;

private:
    SinkValue value_of(const Source& from, Instant now) const;
    SinkValue converted_value(const SinkLink::Variable& variable, Instant now) const;
    SinkRow row_of(const std::string& stream, Instant now) const;

    mutable std::mutex mutex_;
    std::shared_ptr<const Cell> cell_;
    LatestSamples samples_;
    LatestResults results_;
    std::uint64_t heartbeat_ = 0;
    Instant next_heartbeat_;
    /// By the variable, its published unit and the wanted unit. Nothing where the two units do not fit.
    mutable std::map<std::array<std::string, 3>, std::optional<std::pair<Unit, Unit>>> conversions_;
};

}  // namespace cellflow
