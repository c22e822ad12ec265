#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/bus/bus_client.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/formats/log_set.hpp"
#include "tasks/lib/summary/interval_summary.hpp"

namespace cellflow {

/// Marks intervals in a running cell, and collects their results from its tasks.
class LivePoints {
public:
    /// `is_interrupted` is asked during every wait. Once it returns true, the call throws.
    LivePoints(const std::filesystem::path& cell_file, Warn warn, std::function<bool()> is_interrupted);

    const Cell& cell() const { return *cell_; }

    /// Throws InputError if an interval of this name is open.
    void start(const std::string& name, std::optional<double> weight);
    /// Throws InputError if none is.
    IntervalSummary stop(const std::string& name);
    /// Takes an interval of this much data time.
    IntervalSummary take_point(const std::string& name, double seconds, std::optional<double> weight);

    /// Returns once all the criteria in `texts` are met. `show` is told every few seconds which one is not. Throws at
    /// the timeout.
    void wait_until_stable(const std::vector<std::string>& texts, double timeout_seconds, const Warn& show);

private:
    const ReceivedFrame* step();
    void ask_processes();
    std::vector<Mark> open_intervals() const;
    std::vector<Alarm> current_alarms() const;
    Mark present_time() const;
    Mark begin(const std::string& name, std::optional<double> weight, std::int64_t duration_ns);
    void publish_stop(const Mark& start, bool is_final);
    bool wait_for_tasks(const std::string& id, Clock::duration timeout);
    IntervalSummary finish(const Mark& start);
    Clock::duration longest_wait_for_rows() const;

    RunningCell cell_;
    BusClient bus_;
    Warn warn_;
    std::function<bool()> is_interrupted_;
    std::string awaited_id_;
    std::vector<IntervalResult> results_;
    std::uint64_t marks_ = 0;
};

}  // namespace cellflow
