#include "tasks/lib/display/moment_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "conversions/time_zone.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

constexpr std::int64_t second_ns = 1'000'000'000;

std::int64_t utc_offset_ns(std::int64_t time_ns, const Cell& cell) {
    std::set<std::int64_t> offsets;
    for (const auto& [name, settings] : cell.streams) {
        if (settings.utc_offset_ns) offsets.insert(*settings.utc_offset_ns);
        if (!settings.time_zone.empty()) offsets.insert(TimeZone(settings.time_zone).utc_offset_ns(time_ns));
    }
    return offsets.size() == 1 ? *offsets.begin() : 0;
}

}  // namespace

std::string date_text(std::int64_t time_ns, const Cell& cell) {
    time_ns = std::clamp(time_ns, -latest_time_ns, latest_time_ns);
    const std::int64_t minutes = utc_offset_ns(time_ns, cell) / (60 * second_ns);
    constexpr std::size_t up_to_seconds = std::string_view("2026-03-31T16:05:00").size();
    const std::string local = time_text(shifted(time_ns, minutes * 60 * second_ns), true).substr(0, up_to_seconds);
    if (minutes == 0) return local + "Z";
    return fmt::format("{}{}{:02}:{:02}", local, minutes < 0 ? '-' : '+', std::abs(minutes) / 60,
                       std::abs(minutes) % 60);
}

bool is_date(std::int64_t time_ns) { return time_ns > second_ns * second_ns; }  // after the year 2001

std::string moment_text(std::int64_t time_ns, const Cell& cell) {
    return is_date(time_ns) ? date_text(time_ns, cell)
                            : value_text(std::round(to_seconds(time_ns) * 10) / 10, "s", {.digits = 12});
}

std::string duration_text(double seconds) {
    const double steps = seconds < 1 ? 1000 : seconds < 10 ? 100 : 10;
    return value_text(std::round(seconds * steps) / steps, "s");
}

}  // namespace cellflow
