#pragma once

#include "tasks/lib/display/latest_results.hpp"

namespace cellflow::web {

/// Prometheus's text format. A value that is bad or stale is NaN.
std::string prometheus_text(const std::string& cell, const std::vector<MeterView>& views,
                            const std::vector<Health>& health, const std::vector<Alarm>& alarms);

}  // namespace cellflow::web
