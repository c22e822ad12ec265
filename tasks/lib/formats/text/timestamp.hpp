#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "plugins/registry/stream_settings.hpp"

namespace cellflow {

using DateOrder = StreamSettings::DateOrder;

/// A set of date orders, one bit for each.
using DateOrders = unsigned;
constexpr DateOrders only(DateOrder order) { return 1U << static_cast<unsigned>(order); }
inline constexpr DateOrder date_orders[] = {DateOrder::day_first, DateOrder::month_first, DateOrder::year_first};
inline constexpr DateOrders any_date_order = 0b111;

/// Returns the name of the order, as the setting `date_order` spells it.
std::string_view name_of(DateOrder order);

/// A date's three numbers in their written order, before it is known which is the day, the month and the year.
struct WrittenDate {
    int numbers[3] = {};
    /// The orders that the written form allows; "2024-03-04" and "4 Mar 2024" each allow only one order.
    DateOrders orders = any_date_order;
    bool dotted = false;

    /// Returns the days since 1970, or nothing if the numbers are not a valid date in `order`.
    std::optional<std::int64_t> days(DateOrder order) const;
};

/// A date, a time of day, or both.
struct Timestamp {
    std::optional<WrittenDate> date;
    std::optional<std::int64_t> clock_ns;
    std::optional<std::int64_t> utc_offset_ns;
    bool lacks_hours = false;    ///< the clock has only minutes and seconds, as in "12:30.5"
    bool lacks_seconds = false;  ///< the clock has two parts, as in "12:30", and is read as hours and minutes
    bool zone_by_name = false;   ///< the zone is a name, such as "CET", which gives no definite offset
};

/// Reads ISO 8601, and the local forms "31.01.2024 10:00:00,5", "1/31/24 1:05 PM", "31 Jan 2024" and "10:00:00:250".
std::optional<Timestamp> read_timestamp(std::string_view text);

bool is_am_or_pm(std::string_view text);

inline constexpr std::int64_t second_ns = 1'000'000'000;
inline constexpr std::int64_t minute_ns = 60 * second_ns;
inline constexpr std::int64_t hour_ns = 60 * minute_ns;
inline constexpr std::int64_t day_ns = 24 * hour_ns;

}  // namespace cellflow
