#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "tasks/lib/advice/finding.hpp"
#include "tasks/lib/engine/meter_runner.hpp"

namespace cellflow {

/// Counts a meter's bad rows by their cause, and gives advice on the commonest.
class BadRows {
public:
    /// Takes evaluated rows.
    void take(const Model& model, std::span<const std::int64_t> time_ns, Block& rows);

    /// Nothing if the bad rows are too few to matter.
    std::optional<Finding> finding(const MeterRunner& runner, const Cell& cell) const;

    struct Cause {
        std::uint64_t rows = 0;
        std::uint64_t runs = 0;  ///< of consecutive rows
        std::int64_t first_ns = 0;
        double first_value = no_value;
        std::string first_breach;         ///< the limit of the method that the first row has passed, if any
        std::int64_t longest_run_ns = 0;  ///< from the row before a run to its last row

        std::uint64_t last_row = 0;
        std::int64_t run_from_ns = 0;
    };

private:
    /// The reading at fault, or none if it is the meter's own equations; and the reasons.
    using Key = std::pair<std::optional<std::size_t>, Flags>;

    std::map<Key, Cause> causes_;
    std::uint64_t rows_ = 0;
    std::optional<std::int64_t> last_ns_;
};

}  // namespace cellflow
