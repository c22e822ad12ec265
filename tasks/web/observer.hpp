#pragma once

#include <mutex>

#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/display/latest_results.hpp"
#include "tasks/web/trends.hpp"

namespace cellflow::web {

/// All that the server knows of its cell. One thread feeds it from the bus, and any other may ask.
class Observer {
public:
    explicit Observer(const std::shared_ptr<const Cell>& cell) { adopt(cell); }

    void adopt(const std::shared_ptr<const Cell>& cell);
    std::set<std::string> streams() const;
    void take(const Delivery& delivery);
    void take_health(const Member& member);

    /// The bodies of /api/values, /api/trend, /api/factors and /metrics. Nothing for an unknown name.
    std::string values() const;
    std::optional<std::string> trend(const std::string& meter, const std::string& output, std::int64_t since_ms) const;
    std::optional<std::string> factors(const std::string& meter) const;
    std::string metrics() const;

private:
    mutable std::mutex mutex_;
    std::shared_ptr<const Cell> cell_;
    Board board_;
    Trends trends_;
    std::vector<Health> health_;
    std::vector<std::string> alarms_;
    bool connected_ = false;

    /// The tasks publish only what the cell file asks for. To show every input and factor, this computes them again.
    std::unique_ptr<Engine> explainer_;
};

}  // namespace cellflow::web
