#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "proto/doubt.hpp"

/// The messages about test intervals in frame.proto, as plain values. Their fields are explained there.
namespace cellflow {

struct Mark {
    std::string name;
    std::string id;
    std::optional<std::int64_t> time_ns;
    bool replayed = false;
    std::int64_t duration_ns = 0;
    std::optional<double> weight;
    bool is_final = false;
    bool time_is_old = false;
};

struct IntervalValue {
    static constexpr double none = std::numeric_limits<double>::quiet_NaN();

    std::string name;
    double mean = none;
    double deviation = none;
    double least = none;
    double greatest = none;
    double total = none;
    double covered_seconds = 0;
    std::uint32_t flags = 0;
    Doubt doubt;
};

struct IntervalResult {
    std::string meter;
    std::int64_t start_ns = 0;
    std::int64_t end_ns = 0;
    double seconds = 0;
    bool dates = false;
    bool replayed = false;
    std::vector<IntervalValue> values;
};

/// More intervals than this cannot be open in a running cell.
inline constexpr std::size_t max_open_intervals = 64;

}  // namespace cellflow
