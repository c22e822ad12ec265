#include "tasks/lib/formats/text/time_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/fraction_column.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"

namespace cellflow {
namespace {

Timestamp first_timestamp(const LayoutColumn& column) {
    if (column.kind != CellKind::timestamp || column.examples.empty()) return {};
    return read_timestamp(column.examples[0]).value_or(Timestamp{});
}

/// Scores how likely a column is to be the time, from 1 (least likely) to 5. Returns 0 if the column is not the time.
/// The score depends on the log alone, so that `info` and `compute` choose the same column.
int time_likelihood(const LayoutColumn& column, std::size_t index) {
    const Timestamp stamp = first_timestamp(column);
    if (column.kind == CellKind::text) return names_time(column) ? 1 : 0;
    if (names_time(column) && (stamp.clock_ns || !stamp.date)) {
        // A bare "t" that is not the first column is as likely a temperature.
        return column.kind == CellKind::empty ? 1 : column.whole == "t" && index > 0 ? 2 : 5;
    }
    if (stamp.clock_ns) return stamp.date ? 4 : 3;
    // A unit of time counts only in the first column. In a later column it more likely marks a measurement, such as an
    // injector's pulse width.
    if (index == 0 && !stamp.date && find_unit(time_unit_of(column), Quantity::time)) return 2;
    return stamp.date ? 1 : 0;
}

/// A column that is not clearly the time cannot be the time if a meter reads it as a measurement.
bool is_measurement(const TextLayout& layout, std::size_t index, const TextRequest& request) {
    const LayoutColumn& column = layout.columns[index];
    const bool is_clear = column.kind == CellKind::timestamp || (names_time(column) && column.whole != "t");
    return !is_clear && std::ranges::any_of(request.variables, [&](const std::string& name) {
        return find_column(layout, name, request) == index;
    });
}

std::vector<double> first_numbers(const LayoutColumn& column) {
    std::vector<double> numbers;
    for (const std::string& text : column.examples) {
        if (double number = 0; read_double(text, '.', number) || read_double(text, ',', number))
            numbers.push_back(number);
    }
    return numbers;
}

/// The seconds from row to row, if the column's first cells rise evenly, as those of a clock do.
std::optional<double> even_step(const LayoutColumn& column) {
    std::vector<double> seconds;
    const std::string unit_name = time_unit_of(column);
    if (const std::optional<Unit> unit = find_unit(unit_name.empty() ? "s" : unit_name, Quantity::time)) {
        for (const double number : first_numbers(column)) seconds.push_back(unit->to_si(number));
    }
    for (std::size_t i = 0; column.kind == CellKind::timestamp && i < column.examples.size(); ++i)
        seconds.push_back(to_seconds(read_timestamp(column.examples[i]).value_or(Timestamp{}).clock_ns.value_or(0)));
    if (seconds.size() < 3) return std::nullopt;
    const double step = (seconds.back() - seconds[0]) / static_cast<double>(seconds.size() - 1);
    const auto is_uneven = [&](double one, double next) { return !(std::abs(next - one - step) < step / 4); };
    return std::ranges::adjacent_find(seconds, is_uneven) == seconds.end() ? std::optional(step) : std::nullopt;
}

/// Some loggers write a time column before each channel. The log can be read by only one of them.
void refuse_second_clock(const TextLayout& layout, std::size_t chosen, const TextRequest& request) {
    const std::optional<double> step = even_step(layout.columns[chosen]);
    std::size_t last_used = 0;
    for (const std::string& name : request.variables)
        last_used = std::max(last_used, find_column(layout, name, request).value_or(0));
    const auto has_unit = [](const LayoutColumn& column) {
        return column.kind == CellKind::timestamp || !time_unit_of(column).empty();
    };
    for (std::size_t i = chosen + 1; step && i < last_used; ++i) {
        const LayoutColumn& other = layout.columns[i];
        // Two columns with no unit can be compared, unless they stand side by side as two forms of one time.
        if (has_unit(other) != has_unit(layout.columns[chosen]) || (!has_unit(other) && i == chosen + 1)) continue;
        const std::optional<double> other_step =
            names_time(other) || begins_with_time_word(other) ? even_step(other) : std::nullopt;
        if (!other_step || std::abs(std::log(*other_step / *step)) < std::log(1.15)) continue;
        refuse(
            "{}: both '{}' and '{}' could be the time, and they run at different rates: {} to one of them. For "
            "variables of both clocks, give the file for two streams",
            layout.file, excerpt(layout.columns[chosen].whole), excerpt(other.whole), request.advice("time"));
    }
}

std::size_t choose_column(const TextLayout& layout, const TextRequest& request, const Warn& warn) {
    const std::string& stated = request.settings.time;
    if (!stated.empty()) {
        if (const auto found = find_column(layout, stated, request)) return *found;
        refuse("{}: there is no column '{}', which is `time` in [stream.{}]{}", layout.file, printable(stated),
               request.stream, suggestion(stated, names_of(layout.columns)));
    }
    std::vector<int> likelihoods(layout.columns.size());
    for (std::size_t i = 0; i < likelihoods.size(); ++i) likelihoods[i] = time_likelihood(layout.columns[i], i);
    auto best = std::ranges::max_element(likelihoods);
    while (best != likelihoods.end() && *best > 0 && is_measurement(layout, best - likelihoods.begin(), request)) {
        warn(fmt::format(
            "{}: '{}' looks like the time, but a meter reads it, so it is not taken as the time; to be sure, {}",
            layout.file, excerpt(layout.columns[best - likelihoods.begin()].whole), request.advice("time")));
        *best = 0;
        best = std::ranges::max_element(likelihoods);
    }
    if (best == likelihoods.end() || *best == 0) {
        throw NoTimeColumn(
            fmt::format("{}: none of the columns ({}) is known to be the time: {}, or `period` if there is none",
                        layout.file, excerpt(joined(names_of(layout.columns))), request.advice("time")),
            request.stream);
    }
    const auto index = static_cast<std::size_t>(best - likelihoods.begin());
    const LayoutColumn& chosen = layout.columns[index];
    for (const LayoutColumn& other : layout.columns) {
        if (other.whole != chosen.whole || other.examples == chosen.examples) continue;
        refuse("{}:{}: several columns are named '{}', and their times differ: to tell them apart, {}", layout.file,
               layout.header_line, excerpt(chosen.whole),
               request.advice("time") + fmt::format(R"(, as time = "#{}")", index + 1));
    }
    refuse_second_clock(layout, index, request);
    return index;
}

/// The column nearest to `index` for which `fits` holds.
template <typename Predicate>
std::optional<std::size_t> nearest_column(const TextLayout& layout, std::size_t index, Predicate fits) {
    for (std::size_t distance = 1; distance < layout.columns.size(); ++distance) {
        for (const std::size_t other : {index - distance, index + distance}) {
            if (other < layout.columns.size() && fits(first_timestamp(layout.columns[other]))) return other;
        }
    }
    return std::nullopt;
}

bool is_minutes_first(const TextLayout& layout, const LayoutColumn& column, const TextRequest& request) {
    const std::string unit = lowered(request.settings.time_unit.empty() ? column.unit : request.settings.time_unit);
    const double scale = find_unit(unit, Quantity::time).value_or(Unit{.scale = 0}).scale;
    if (scale == 1 || unit.starts_with("mm:") || unit.starts_with("min:")) return true;
    if (scale == 60 || unit.starts_with("h")) return false;
    const auto has_decimals = [](const std::string& text) {
        return read_timestamp(text).value_or(Timestamp{}).lacks_hours;
    };
    if (std::ranges::any_of(column.examples, has_decimals)) return true;
    refuse("{}:{}: '{}' could be hours and minutes, or minutes and seconds: {} to its last part's, \"min\" or \"s\"",
           layout.file, layout.first_row_line, excerpt(column.examples[0]), request.advice("time_unit"));
}

std::optional<std::size_t> find_am_pm_column(const TextLayout& layout) {
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
        const std::vector<std::string>& examples = layout.columns[i].examples;
        if (!examples.empty() && std::ranges::all_of(examples, is_am_or_pm)) return i;
    }
    return std::nullopt;
}

TimeColumns timestamp_columns(const TextLayout& layout, std::size_t index, const TextRequest& request) {
    TimeColumns time{.kind = TimeColumns::Kind::timestamp};
    const Timestamp stamp = first_timestamp(layout.columns[index]);
    if (!stamp.clock_ns) {
        const auto clock =
            nearest_column(layout, index, [](const Timestamp& other) { return other.clock_ns && !other.date; });
        if (clock) time.date_column = std::exchange(index, *clock);
    } else if (!stamp.date && !stamp.lacks_hours) {
        time.date_column = nearest_column(
            layout, index, [](const Timestamp& other) { return other.date && other.clock_ns.value_or(0) == 0; });
    }
    time.column = index;
    time.dates = stamp.date || time.date_column;
    time.am_pm_column = find_am_pm_column(layout);
    if (!time.dates && stamp.lacks_seconds && !time.am_pm_column)
        time.minutes_first = is_minutes_first(layout, layout.columns[index], request);
    return time;
}

/// Whether people would choose this step between rows.
bool is_round(double step) {
    const double digits = step / std::pow(10, std::floor(std::log10(step)));
    return std::ranges::any_of(std::array{1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 10.0},
                               [&](double round) { return std::abs(digits / round - 1) < 0.01; });
}

/// Checks a time column that has no unit, and so is read as seconds. Warns or throws InputError if the first few values
/// suggest another unit.
void question_seconds(const TextLayout& layout, const LayoutColumn& column, const TextRequest& request,
                      const Warn& warn) {
    const std::vector<double> times = first_numbers(column);
    if (times.empty()) return;
    const std::string place = fmt::format("{}:{}: the time '{}' has no unit", layout.file, layout.first_row_line,
                                          excerpt(column.examples[0]));
    const double step = times.size() < 2 ? 1 : (times.back() - times[0]) / static_cast<double>(times.size() - 1);
    const auto has_many_decimals = [](double time) { return std::abs(time * 1e4 - std::round(time * 1e4)) > 1e-3; };
    if (std::abs(times[0]) > to_seconds(latest_time_ns)) {
        refuse("{}, and is too large for seconds: {}, such as \"ms\"", place, request.advice("time_unit"));
    }
    // Spreadsheets count days since 1900. This range of counts covers the years 1995 to 2064.
    const bool may_be_date = times[0] > 35000 && times[0] < 60000 && step < 0.05;
    // A time of day is a fraction of one day. As seconds it would be a very fast log, with an odd rate or an odd start.
    const bool is_usual_rate = is_round(step) || std::abs(std::remainder(std::log2(step), 1)) < 0.001;
    const bool fits_a_day = step < 0.002 ? times[0] > 100 * step || is_round(step * 86400)
                                         : step < 0.05 && times[0] > 5 * step && is_round(step * 1440);
    const bool may_be_time_of_day = times[0] >= 0 && times[0] < 1 && step >= 0 && !is_usual_rate && fits_a_day;
    if ((may_be_date || may_be_time_of_day) && std::ranges::any_of(times, has_many_decimals)) {
        refuse("{}, and could be seconds or a spreadsheet's count of days: {} to \"s\" or \"d\"", place,
               request.advice("time_unit"));
    }
    if (step >= 10 && std::ranges::all_of(times, [](double time) { return time == std::round(time); })) {
        warn(fmt::format("{}, and is read as seconds, which puts {:g} s between rows; if that is wrong, {}", place,
                         step, request.advice("time_unit")));
    }
}

TimeColumns number_column(const TextLayout& layout, std::size_t index, const TextRequest& request, const Warn& warn) {
    const LayoutColumn& column = layout.columns[index];
    const std::string own = column.unit == "-" ? "" : time_unit_of(column);
    const std::string& stated = request.settings.time_unit;
    const auto own_unit = find_unit(own, Quantity::time);
    const auto stated_unit = find_unit(stated, Quantity::time);
    if (!stated.empty() && !stated_unit)
        refuse("`time_unit` in [stream.{}] is '{}', which is no unit of time", request.stream, printable(stated));
    if (own_unit && stated_unit && own_unit->scale != stated_unit->scale) {
        refuse("{}: '{}' is in {}, but `time_unit` in [stream.{}] is {}", layout.file, excerpt(column.name), own,
               request.stream, stated);
    }
    if (!own_unit && !stated_unit) {
        if (!own.empty() && column.kind == CellKind::number) {
            refuse("{}: the time '{}' is in '{}', which is no unit of time: {}", layout.file, excerpt(column.name),
                   excerpt(own), request.advice("time_unit"));
        }
        question_seconds(layout, column, request, warn);
    }
    return {.kind = TimeColumns::Kind::number,
            .column = index,
            .unit_name = own_unit      ? own
                         : stated_unit ? stated
                                       : "s",
            .unit = TimeUnit::of(own_unit.value_or(stated_unit.value_or(Unit{})).scale)};
}

}  // namespace

TimeUnit TimeUnit::of(double seconds) {
    TimeUnit unit{static_cast<std::uint64_t>(std::llround(seconds * 1e9)), 0};
    for (; unit.multiple > 0 && unit.multiple % 10 == 0; unit.multiple /= 10) ++unit.exponent;
    return unit;
}

std::int64_t TimeUnit::nanoseconds(const Decimal& number) const {
    static constexpr std::int64_t powers_of_ten[] = {1,       10,        100,        1000,        10'000,
                                                     100'000, 1'000'000, 10'000'000, 100'000'000, 1'000'000'000};
    const int places = number.exponent + exponent;
    if (std::int64_t time = 0; places >= 0 && places < std::ssize(powers_of_ten) && multiple == 1 &&
                               !__builtin_mul_overflow(number.digits, powers_of_ten[places], &time)) {
        return number.negative ? -time : time;
    }
    __extension__ using Wide = unsigned __int128;
    constexpr Wide limit = latest_time_ns;
    Wide value = Wide{number.digits} * multiple;
    int power = value == 0 ? 0 : number.exponent + exponent;
    for (; power > 0 && value <= limit; --power) value *= 10;
    if (power < 0) {
        Wide divisor = 1;
        for (; power < 0 && divisor <= 2 * value; ++power) divisor *= 10;
        value = (value + divisor / 2) / divisor;
    }
    if (value > limit) return no_time;
    return number.negative ? -static_cast<std::int64_t>(value) : static_cast<std::int64_t>(value);
}

TimeColumns find_time_columns(const TextLayout& layout, const TextRequest& request, const Warn& warn) {
    if (!request.timed) return {};
    if (request.settings.time.empty() && request.settings.period_ns)
        return {.kind = TimeColumns::Kind::period, .period = request.settings};
    const std::size_t index = choose_column(layout, request, warn);
    const LayoutColumn& column = layout.columns[index];
    if (column.kind == CellKind::empty && layout.stated_period) {
        TimeColumns time{.kind = TimeColumns::Kind::period};
        set_period(time.period, *layout.stated_period);
        return time;
    }
    if (column.kind == CellKind::empty && !layout.sample.empty())
        refuse("{}: the time column '{}' is empty: {} to the time between rows", layout.file, excerpt(column.name),
               request.advice("period"));
    TimeColumns time = column.kind == CellKind::timestamp ? timestamp_columns(layout, index, request)
                                                          : number_column(layout, index, request, warn);
    find_fraction_column(layout, time);
    return time;
}

std::optional<TimeColumns> find_logged_time_columns(const TextLayout& layout, TextRequest request) {
    if (!request.timed || !request.settings.period_ns || request.settings.ignores_time_column) return std::nullopt;
    request.settings.period_ns.reset();
    try {
        const TimeColumns time = find_time_columns(layout, request, [](const std::string&) {});
        if (!time.column) return std::nullopt;
        const LayoutColumn& column = layout.columns[*time.column];
        const bool is_clear = time.kind == TimeColumns::Kind::timestamp
                                  ? time.date_column || first_timestamp(column).clock_ns
                                  : names_time(column) && (find_unit(time_unit_of(column), Quantity::time) ||
                                                           !request.settings.time_unit.empty());
        return is_clear ? std::optional(time) : std::nullopt;
    } catch (const InputError&) {
        return std::nullopt;
    }
}

}  // namespace cellflow
