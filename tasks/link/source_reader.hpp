#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tasks/link/connection_attempt.hpp"
#include "tasks/link/link_report.hpp"
#include "tasks/link/poll_schedule.hpp"
#include "tasks/link/system_port.hpp"

namespace cellflow {

/// Reads the sources on one line: it connects, keeps the schedule, and turns every failure into a bad row.
class SourceReader final : public LinkWork {
public:
    SourceReader(std::vector<std::shared_ptr<const SourceLink>> sources, SystemPort& port, ConnectionAttempt& attempt);
    ~SourceReader() override { disconnect(); }

    Instant step(std::vector<LinkReport>& reports) override;

private:
    /// Returns whether the line is connected.
    bool connect_if_due(std::vector<LinkReport>& reports);
    void disconnect();
    void take_failure(const SourceLink& source, const LinkError& error, LinkReport& report);
    void poll(std::size_t index, std::vector<LinkReport>& reports);
    void read_stream(std::vector<LinkReport>& reports);
    void note_silent_variables(SourceRow& row);
    LinkReport failed_row(std::size_t index) const;

    std::vector<std::shared_ptr<const SourceLink>> sources_;
    SystemPort& port_;
    ConnectionAttempt& attempt_;
    PollSchedule schedule_;
    Backoff reconnect_;
    bool is_connected_ = false;
    std::string connection_error_;
    Instant last_streamed_;

    struct Arrival {
        Instant last_sample;  ///< good or bad, and also one that stands for a silence
        bool is_silent = false;
    };
    std::vector<Arrival> arrivals_;  ///< of each variable of a source that streams
};

}  // namespace cellflow
