#pragma once

#include <cmath>
#include <vector>

#include "proto/frame.hpp"

namespace cellflow::testing {

inline std::int64_t ns(double seconds) { return std::llround(seconds * 1e9); }

inline Frame frame_of(const std::vector<double>& seconds, std::vector<Column> columns, std::uint64_t sequence = 0) {
    Frame frame{.sequence = sequence, .columns = std::move(columns)};
    for (const double time : seconds) frame.time_ns.push_back(ns(time));
    return frame;
}

inline Frame event_of(Event::Kind kind, std::string subject = "", std::vector<double> numbers = {}) {
    return {.event = {kind, std::move(subject), "", std::move(numbers)}};
}

/// Some of a frame's rows, as a frame that is not numbered.
inline Frame rows_of(const Frame& frame, std::size_t first, std::size_t count) {
    const auto part = [&](const auto& all) {
        return all.empty() ? all : std::decay_t<decltype(all)>(all.begin() + first, all.begin() + first + count);
    };
    Frame result{.time_ns = part(frame.time_ns)};
    for (const Column& each : frame.columns)
        result.columns.push_back({each.name, each.unit, part(each.values), part(each.flags)});
    return result;
}

}  // namespace cellflow::testing
