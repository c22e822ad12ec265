#pragma once

#include <map>
#include <optional>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/display/text_table.hpp"

namespace cellflow {

/// Collects the trips of a cell's limits from their rows, for a summary or a report.
class LimitTrips {
public:
    explicit LimitTrips(const Cell& cell);

    /// Takes any meter's results.
    void take(const std::string& meter, const Frame& frame);

    /// A heading, and for each limit a row for each trip. Empty if the cell has no limit.
    TextRows table() const;

private:
    struct Trip {
        std::int64_t start_ns = 0;
        std::optional<std::int64_t> end_ns;
    };

    struct Limit {
        const CellMeter* meter = nullptr;
        std::vector<Trip> trips;  ///< the first `max_listed`
        std::uint64_t count = 0;
        std::uint64_t rows = 0;
        std::uint64_t bad_rows = 0;
        bool is_active = false;
    };

    static constexpr std::size_t max_listed = 100;

    const Cell& cell_;
    std::map<std::string, Limit> limits_;
};

}  // namespace cellflow
