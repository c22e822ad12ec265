#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// Finds samples that are lacking at the start or at the end of a log. No later sample follows them, so no status can
/// tell of them.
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
    struct Watched {
        Source source;
        std::optional<std::int64_t> trigger_max_age_ns;  ///< set if the variable triggers a meter
        bool follows_value = false;
        Span stream_rows;
        Span samples;
        double value = no_value;  ///< after its last change of over 0.3 %
        std::int64_t changed_ns = 0;
    };
    struct LateInput {
        std::size_t input = 0;  ///< this and `trigger` are places in `watched_`
        std::size_t trigger = 0;
        std::int64_t lag_ns = 0;  ///< the trigger's sample at t needs the input's sample at t plus this
    };

    std::size_t watch(const Source& source);

    std::vector<Watched> watched_;
    std::vector<LateInput> late_inputs_;
};

}  // namespace cellflow
