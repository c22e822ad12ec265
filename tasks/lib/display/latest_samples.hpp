#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "tasks/lib/display/latest_results.hpp"

namespace cellflow {

/// One variable as an operator, or a sink, should see it now.
struct SampleView {
    Source variable;
    std::string unit;
    MeterState state = MeterState::waiting;
    double value = no_value;       ///< NaN unless the state is "good" or "uncertain"
    double last_value = no_value;  ///< whatever the state
    Flags flags = 0;
    bool is_total = false;
    bool replayed = false;
    double time = no_value;  ///< the data time, in seconds
    double age = no_value;   ///< in seconds by the wall clock
    std::uint64_t samples = 0;
    Scatter scatter;

    std::string text() const { return number_text(value, scatter.precision()); }
};

/// The latest sample of each variable of some streams.
class LatestSamples {
public:
    void take(const ReceivedFrame& received, const Cell& cell, Instant now);

    /// A variable is stale once it has stopped for its own pace, or has given one sample only and that is too old.
    SampleView view_of(const Source& variable, const Cell& cell, Instant now) const;
    /// The variables of a stream: those that the cell file gives it, or else those that have arrived.
    std::vector<std::string> variables_of(const std::string& stream, const Cell& cell) const;
    /// Each variable of a source, and each other measured variable that a meter reads.
    std::vector<SampleView> measured_views(const Cell& cell, Instant now) const;

    /// The streams that `take` must be given for `measured_views`.
    static std::set<std::string> measured_streams(const Cell& cell);

private:
    struct Latest {
        std::string name;
        SampleView view;
        Instant arrived;
        ArrivalPace pace;
    };

    std::map<std::string, std::vector<Latest>, std::less<>> streams_;
};

}  // namespace cellflow
