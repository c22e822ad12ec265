#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "proto/frame.hpp"

namespace cellflow {

enum class ProcessState {
    starting,
    running,
    stopped,     ///< the process's last report, before it ends normally
    restarting,  ///< reported by the supervisor: the process has died, and will be started again
    failed,      ///< reported by the supervisor: the process has died, and will not be started again
    silent,      ///< never sent: the process exists, but its heartbeats have stopped
    absent,      ///< never sent: the process is expected, but has never been heard
};

/// The state's name, as it is sent and shown.
std::string_view name_of(ProcessState state);

enum class LinkState { connecting, waiting, up, failing, down };

std::string_view name_of(LinkState state);

/// The message LinkHealth of health.proto as a plain value.
struct LinkHealth {
    std::string name;
    std::string type;
    std::string endpoint;
    LinkState state = LinkState::connecting;
    double rate = 0;
    std::uint64_t exchanges = 0;
    std::uint64_t errors = 0;
    std::uint64_t missed_polls = 0;
    std::uint64_t connections = 0;
    std::string last_error;
};

/// The message of health.proto as a plain value. Its fields are explained there.
struct Health {
    std::string name;
    std::int32_t pid = 0;
    ProcessState state = ProcessState::absent;
    std::uint32_t restarts = 0;
    std::string ping;
    std::uint64_t cell_fingerprint = 0;
    std::uint64_t rows = 0;
    std::uint64_t uncertain_rows = 0;
    std::uint64_t bad_rows = 0;
    std::uint64_t lost_frames = 0;
    std::uint64_t malformed_frames = 0;
    double lag_seconds = 0;
    std::vector<std::string> silent_inputs;
    std::vector<std::string> alarms;
    std::string address;
    std::map<std::string, std::uint64_t> sequences;
    std::vector<MeterTotals> totals;
    std::vector<std::string> live_streams;
    std::vector<std::string> saved_resets;
    std::vector<Alarm> current_alarms;
    std::vector<Alarm> past_alarms;
    std::vector<LinkHealth> links;
    bool runs_without_links = false;
    std::vector<Mark> open_intervals;
    Mark data_time;
    double data_age_seconds = 0;

    bool is_running() const { return state == ProcessState::running; }
};

}  // namespace cellflow
