#include "tasks/lib/formats/user_time.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "conversions/text.hpp"
#include "conversions/time_zone.hpp"
#include "conversions/units.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/decimal.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"

namespace cellflow {
namespace {

/// Whole seconds and their fraction are read apart, because a double cannot hold a Unix time to the nanosecond.
std::optional<std::int64_t> plain_seconds(std::string_view text) {
    const std::size_t point = std::min(text.find('.'), text.size());
    const std::string fraction =
        (std::string(text.substr(std::min(point + 1, text.size()))) + "000000000").substr(0, 9);
    const std::string digits = std::string(text.substr(0, point)) + fraction;
    std::int64_t time_ns = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), time_ns);
    const bool is_plain =
        point > 0 && text.find_first_not_of("-0123456789.") == text.npos && std::ranges::count(text, '.') <= 1;
    return is_plain && error == std::errc() && end == digits.data() + digits.size() ? std::optional(time_ns)
                                                                                    : std::nullopt;
}

}  // namespace

UserTime UserTime::parse(std::string_view text) {
    text = trimmed(text);
    UserTime time;
    const std::optional<Timestamp> stamp = read_timestamp(text);
    if (const std::optional<std::int64_t> plain = plain_seconds(text)) {
        time.time_ns_ = *plain;
    } else if (stamp) {
        const bool is_iso = stamp->date && stamp->date->orders == only(DateOrder::year_first);
        const std::optional<std::int64_t> days = is_iso ? stamp->date->days(DateOrder::year_first) : std::nullopt;
        if (!days || std::abs(*days) > 50'000 || stamp->zone_by_name)
            refuse("'{}': write a date and time as 2026-03-31T14:05:00Z", printable(text));
        time.time_ns_ = *days * day_ns + stamp->clock_ns.value_or(0) - stamp->utc_offset_ns.value_or(0);
        if (!stamp->utc_offset_ns) time.date_without_zone_ = text;
    } else {
        const bool is_bare = looks_like_value(text) && text.find_first_not_of("0123456789.+-eE") == text.npos;
        const double seconds = parse_value(std::string(text) + (is_bare ? " s" : ""), Quantity::time).si();
        time.time_ns_ = std::llround(std::clamp(seconds, -9e9, 9e9) * 1e9);
    }
    if (time.time_ns_ > latest_time_ns || time.time_ns_ < -latest_time_ns)
        refuse("'{}' is too far from zero for a time", printable(text));
    return time;
}

void UserTime::take_zone(const StreamsByName& streams) {
    const std::string text = std::exchange(date_without_zone_, "");
    if (text.empty()) return;
    std::set<std::int64_t> meanings;
    bool is_skipped = false;
    for (const auto& [name, settings] : streams) {
        if (settings.utc_offset_ns) meanings.insert(time_ns_ - *settings.utc_offset_ns);
        if (settings.time_zone.empty()) continue;
        const auto candidates = TimeZone(settings.time_zone).to_utc(time_ns_);
        if (candidates) meanings.insert({candidates->earlier_ns, candidates->later_ns});
        is_skipped |= !candidates;
    }
    if (is_skipped || meanings.size() > 1)
        refuse(
            "'{}' has no single meaning in the time zones of the streams: add its offset from UTC, as in "
            "2026-03-31T14:05:00+02:00",
            printable(text));
    if (!meanings.empty()) time_ns_ = *meanings.begin();
}

std::int64_t UserTime::resolve(std::int64_t first_row_ns) const {
    constexpr std::int64_t year_ns = 366 * day_ns;
    return first_row_ns > 10 * year_ns && std::abs(time_ns_) < year_ns ? shifted(first_row_ns, time_ns_) : time_ns_;
}

}  // namespace cellflow
