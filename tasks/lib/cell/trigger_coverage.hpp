#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// Finds a trigger that has no samples at the start or at the end of its log, while other channels have. That time lies
/// outside the meter's rows, so no status can tell of it.
class TriggerCoverage {
public:
    explicit TriggerCoverage(const Cell& cell);

    void take(const Message& message);
    std::vector<std::string> warnings() const;

private:
    struct Span {
        std::int64_t first_ns = 0;
        std::int64_t last_ns = 0;
        std::size_t rows = 0;

        void add(std::int64_t time_ns) {
            if (rows++ == 0) first_ns = time_ns;
            last_ns = time_ns;
        }
    };
    struct Trigger {
        Source source;
        std::int64_t max_age_ns = 0;
        Span stream_rows;
        Span samples;
    };

    std::vector<Trigger> triggers_;
};

}  // namespace cellflow
