#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugins/registry/cell/links.hpp"
#include "proto/health.hpp"
#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// What the thread that does a link's I/O tells the thread that is on the bus.
struct LinkReport {
    std::shared_ptr<const Link> link;
    LinkState state = LinkState::up;
    Instant time;                       ///< of the samples
    std::vector<SourceSample> samples;  ///< empty if there is no row
    std::string error;
    std::uint64_t exchanges = 0;
    std::uint64_t missed_polls = 0;
    bool is_new_connection = false;
    std::optional<std::int64_t> stated_time_ns;  ///< the time that the source itself gives its samples
};

/// The part of a link process that may block.
class LinkWork {
public:
    virtual ~LinkWork() = default;

    /// Does one read or one exchange, if that is due, and adds what has happened to `reports`. Returns when the next
    /// step is due. Throws Interrupted.
    virtual Instant step(std::vector<LinkReport>& reports) = 0;
};

}  // namespace cellflow
