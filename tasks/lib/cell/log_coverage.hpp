#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "tasks/lib/engine/engine.hpp"
#include "tasks/lib/formats/log_set.hpp"

namespace cellflow {

/// Finds triggers whose samples are lacking at the start or at the end of their log. No row exists for that time, so no
/// row's status can tell of it.
class LogCoverage {
public:
    explicit LogCoverage(const Cell& cell);

    void take(const Message& message);

    /// Call this after the last row. It gives that time to the totals and the intervals, as a doubt.
    void conclude(const LogSet& logs, Engine& engine, const Warn& warn) const;

private:
    /// In the times that the source published.
    struct Span {
        std::int64_t first_ns = 0;
        std::int64_t last_ns = 0;
        std::int64_t rows = 0;

        void add(std::int64_t first, std::int64_t last, std::int64_t count) {
            if (rows == 0) first_ns = first;
            last_ns = last;
            rows += count;
        }
    };
    struct Trigger {
        Source source;
        Span stream_rows;
        Span samples;
    };

    void leave_out_ends(const Trigger& trigger, LostEnds lost, std::int64_t shift_ns, MeterRunner& runner) const;

    std::vector<Trigger> triggers_;
    std::set<std::string> reset_meters_;  ///< the empty name stands for all
};

}  // namespace cellflow
