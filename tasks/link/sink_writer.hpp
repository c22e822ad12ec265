#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "tasks/link/connection_attempt.hpp"
#include "tasks/link/link_report.hpp"
#include "tasks/link/poll_schedule.hpp"

namespace cellflow {

/// Runs one sink: it connects, keeps the period, and lets the driver serve the network in between.
class SinkWriter final : public LinkWork {
public:
    SinkWriter(std::shared_ptr<const SinkLink> sink, TakeSnapshot take_snapshot, ConnectionAttempt& attempt)
        : sink_(std::move(sink)), take_snapshot_(std::move(take_snapshot)), attempt_(attempt) {}
    ~SinkWriter() override { sink_->driver->disconnect(); }

    Instant step(std::vector<LinkReport>& reports) override;

private:
    std::uint64_t exchange();

    std::shared_ptr<const SinkLink> sink_;
    TakeSnapshot take_snapshot_;
    ConnectionAttempt& attempt_;
    PollSchedule schedule_;
    Backoff reconnect_;
    bool is_connected_ = false;
};

}  // namespace cellflow
