#pragma once

#include <mutex>

#include "tasks/lib/display/alarm_text.hpp"
#include "tasks/lib/display/latest_results.hpp"
#include "tasks/lib/display/latest_samples.hpp"
#include "tasks/lib/engine/engine.hpp"
#include "tasks/web/point_list.hpp"
#include "tasks/web/trends.hpp"

namespace cellflow::web {

/// Everything that the server knows about its cell. One thread feeds it from the bus, and the server's threads read it.
class Observer {
public:
    explicit Observer(const std::shared_ptr<const Cell>& cell) { adopt(cell); }

    void adopt(const std::shared_ptr<const Cell>& cell);
    std::set<std::string> streams() const;
    void take(const ReceivedFrame& received);
    void take_health(const Peers& peers);

    /// The bodies of /api/values, /api/trend, /api/factors, /api/points and /metrics. An unknown meter or output gives
    /// nothing.
    std::string values() const;
    std::optional<std::string> trend(const std::string& meter, const std::string& output, std::int64_t since_ms) const;
    std::optional<std::string> factors(const std::string& meter) const;
    std::string points() const;
    std::string metrics() const;

private:
    mutable std::mutex mutex_;
    std::shared_ptr<const Cell> cell_;
    LatestResults latest_;
    LatestSamples samples_;
    Trends trends_;
    PointList points_;
    std::set<std::string> open_intervals_;
    std::vector<Health> health_;
    CellAlarms alarms_;
    bool connected_ = false;

    /// The tasks publish only what the cell file asks for. This engine computes the rows again, to show every
    /// input and factor.
    std::unique_ptr<Engine> factor_engine_;
};

}  // namespace cellflow::web
