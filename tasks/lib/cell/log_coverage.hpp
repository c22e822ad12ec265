#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// Finds triggers whose samples are lacking at the start or at the end of their log. No row exists for that time, so no
/// status can tell of it.
class LogCoverage {
public:
    explicit LogCoverage(const Cell& cell);

    void take(const Message& message);
    std::vector<std::string> warnings() const;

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
        bool is_long(std::int64_t lacking_ns) const;
    };
    struct Trigger {
        Source source;
        std::int64_t max_age_ns = 0;  ///< the longest of the meters that it triggers
        Span stream_rows;
        Span samples;
    };

    std::vector<Trigger> triggers_;
};

}  // namespace cellflow
