#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "tasks/lib/engine/change_finder.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/dropout_watch.hpp"

namespace cellflow {

/// With `integration = "hold"`, a meter has a row only when its trigger reports, and holds the result until the next
/// row. If another input changes in between, the total misses that change. The next row then gets `gap`.
class MissedChangeWatch {
public:
    /// Takes every sample of the input as it arrives, and notes in the sample what `take_row` needs.
    void count_change(Sample& sample) {
        sample.earlier_changes = changes_;
        sample.is_change = finder_.is_change(sample.value);
        if (sample.is_change) ++changes_;
    }

    /// Takes the rows in their order, each with the sample that it uses.
    Flags take_row(std::int64_t needed_ns, const Sample& sample) {
        const std::optional<Row> last = std::exchange(last_, Row{needed_ns, sample});
        if (!last || sample.time_ns == last->sample.time_ns) return 0;
        const auto is_long_ago = [&](std::int64_t time_ns) { return needed_ns - time_ns > DropoutWatch::least_age_ns; };
        const auto changes_seen =
            static_cast<std::uint16_t>(last->sample.earlier_changes + (last->sample.is_change ? 1 : 0));
        const bool has_missed =
            sample.earlier_changes != changes_seen || (sample.is_change && is_long_ago(sample.time_ns));
        return flag_if(has_missed && is_long_ago(last->needed_ns), flag::gap);
    }

private:
    struct Row {
        std::int64_t needed_ns = 0;
        Sample sample;
    };

    ChangeFinder finder_;
    std::uint16_t changes_ = 0;
    std::optional<Row> last_;
};

}  // namespace cellflow
