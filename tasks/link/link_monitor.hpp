#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <utility>

#include "tasks/link/link_report.hpp"

namespace cellflow {

/// The statistics and the alarm of one source or sink.
class LinkMonitor {
public:
    LinkMonitor(const Link& link, const std::string& type, bool is_source);

    void take(const LinkReport& report, Instant now);

    LinkHealth health(Instant now);
    /// An alarm lasts for a short time after the last failure, so that failures in a row give one alarm.
    std::optional<Alarm> alarm(Instant now) const;

    bool has_tried_to_connect() const { return health_.state != LinkState::connecting; }

private:
    bool is_failing() const { return health_.state == LinkState::failing || health_.state == LinkState::down; }

    LinkHealth health_;
    bool is_source_;
    std::optional<Instant> last_failure_;
    AlarmKind alarm_kind_ = AlarmKind::link_down;
    std::deque<std::pair<Instant, std::uint64_t>> counts_;  ///< `exchanges` at the times of the last few exchanges
};

}  // namespace cellflow
