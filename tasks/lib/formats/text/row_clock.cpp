#include "tasks/lib/formats/text/row_clock.hpp"

#include <fmt/format.h>

#include "conversions/error.hpp"

namespace cellflow {

RowClock::RowClock(const TextLayout& layout, const TimeColumns& time, const TextRequest& request,
                   Conventions& conventions, const Warn& warn)
    : layout_(&layout), time_(&time), request_(&request), conventions_(&conventions), warn_(&warn) {
    if (!request.settings.time_zone.empty()) local_times_.emplace(request.settings.time_zone);
}

bool RowClock::read(Cells cells, std::uint64_t line, std::int64_t& time_ns) {
    if (!time_->column) return offset(from_period(), time_ns);
    const std::size_t column = *time_->column;
    const bool is_number = time_->kind == TimeColumns::Kind::number;
    const std::int64_t whole_ns =
        is_number ? from_number(cell_at(cells, column), column, line) : from_timestamp(cells, column, line);
    return offset(time_->fraction_column ? with_fraction(whole_ns, cell_at(cells, *time_->fraction_column)) : whole_ns,
                  time_ns);
}

std::int64_t RowClock::with_fraction(std::int64_t whole_ns, std::string_view cell) const {
    Decimal number;
    if (whole_ns == no_time || !(read_decimal(cell, '.', number) || read_decimal(cell, ',', number))) return no_time;
    const std::int64_t fraction_ns = time_->fraction_unit.nanoseconds(number);
    if (fraction_ns < 0 || fraction_ns >= second_ns) return no_time;
    return whole_ns % second_ns == 0 ? shifted(whole_ns, fraction_ns)
                                     : whole_ns;  // a time with decimals has its fraction already
}

std::int64_t RowClock::from_period() { return time_by_period(time_->period, rows_++).value_or(no_time); }

std::int64_t RowClock::from_number(std::string_view cell, std::size_t column, std::uint64_t line) {
    Decimal number;
    if (!read_decimal(cell, conventions_->decimal_mark(column), number)) {
        const std::optional<std::string> plain = conventions_->number(cell, column, line);
        if (!plain || !read_decimal(*plain, '.', number)) return no_time;
    }
    return time_->unit.nanoseconds(number);
}

std::int64_t RowClock::from_timestamp(Cells cells, std::size_t column, std::uint64_t line) {
    std::optional<Timestamp> stamp = read_timestamp(cell_at(cells, column));
    if (!stamp) return no_time;
    if (time_->am_pm_column) {
        const std::string_view half = cell_at(cells, *time_->am_pm_column);
        if (!is_am_or_pm(half)) return no_time;
        // A time that has its own AM or PM, or is on the 24-hour clock, takes no second one.
        if (const auto joined = read_timestamp(fmt::format("{} {}", cell_at(cells, column), half))) stamp = joined;
    }
    const std::string_view date_cell = cell_at(cells, time_->date_column.value_or(column));
    if (time_->date_column) {
        if (!stamp->clock_ns || stamp->lacks_hours) return no_time;
        stamp->date = read_timestamp(date_cell).value_or(Timestamp{}).date;
    }
    std::int64_t clock_ns = stamp->clock_ns.value_or(0);  // spreadsheets leave out midnight
    if (time_->minutes_first && stamp->lacks_seconds) clock_ns /= 60;
    if (stamp->date.has_value() != time_->dates) return no_time;
    if (!stamp->date) return from_clock_alone(*stamp, clock_ns);

    if (stamp->zone_by_name && !request_->settings.utc_offset_ns && !local_times_) {
        refuse("{}:{}: the zone in '{}' has a name, and names are not unique: {}", layout_->file, line,
               excerpt(cell_at(cells, column)), request_->advice("utc_offset") + ", or `time_zone`");
    }
    const std::optional<std::int64_t> days = conventions_->days(*stamp->date, date_cell, line);
    if (!days) return no_time;
    if (local_times_ && !stamp->utc_offset_ns)
        return from_local_time(*days * day_ns + clock_ns, cell_at(cells, column), line);
    return *days * day_ns + clock_ns - stamp->utc_offset_ns.value_or(request_->settings.utc_offset_ns.value_or(0));
}

std::int64_t RowClock::from_local_time(std::int64_t local_ns, std::string_view cell, std::uint64_t line) {
    const std::string& zone = request_->settings.time_zone;
    const std::optional<std::int64_t> utc_ns = local_times_->to_utc(local_ns);
    if (!utc_ns) {
        refuse(
            "{}:{}: the time '{}' does not exist in {}, where the clocks skip that hour. If this logger does not "
            "follow daylight saving, {} in place of `time_zone`",
            layout_->file, line, excerpt(cell), zone, request_->advice("utc_offset"));
    }
    if (local_times_->began_in_repeated_hour()) {
        (*warn_)(
            fmt::format("{}:{}: the time '{}' occurs twice in {}, and is taken as the first, in summer time. If it is "
                        "the second, {} in place of `time_zone`",
                        layout_->file, line, excerpt(cell), zone, request_->advice("utc_offset")));
    }
    return *utc_ns;
}

/// Returns a continuous time for a clock without a date. A day is added when the clock wraps at midnight, or an hour
/// when a clock without hours wraps at the full hour.
std::int64_t RowClock::from_clock_alone(const Timestamp& stamp, std::int64_t clock_ns) {
    const std::int64_t turn = stamp.lacks_hours || (time_->minutes_first && stamp.lacks_seconds) ? hour_ns : day_ns;
    const auto after = [&](const ClockReading& last) {
        ClockReading next{clock_ns, last.turns_ns};
        if (last.clock_ns < turn && last.clock_ns - clock_ns > turn / 2 && next.turns_ns < latest_time_ns)
            next.turns_ns += turn;
        const bool late_from_before_the_turn = next.turns_ns > 0 && clock_ns - last.clock_ns > turn - minute_ns;
        if (late_from_before_the_turn) next.turns_ns -= turn;
        return next;
    };
    const auto distance = [&](const ClockReading& last) { return std::abs(after(last).time_ns() - last.time_ns()); };
    if (!last_readings_) last_readings_ = {{clock_ns}, {clock_ns}};
    // This row follows whichever of the last two rows it lies nearer to, so that one wild time adds no day.
    auto& [earlier, last] = *last_readings_;
    const ClockReading next = after(distance(earlier) < distance(last) ? earlier : last);
    earlier = std::exchange(last, next);
    return next.time_ns();
}

}  // namespace cellflow
