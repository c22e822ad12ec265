#include "tasks/lib/formats/text/fraction_column.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/lib/formats/text/cells.hpp"

namespace cellflow {
namespace {

std::optional<double> time_scale(const std::string& spelling) {
    const std::optional<Unit> unit = find_unit(spelling, Quantity::time);
    return unit && unit->scale <= 1 ? std::optional(unit->scale) : std::nullopt;
}

/// The unit that a name such as "ms", "msec" or "Millitm" stands for.
std::optional<double> scale_in_name(const std::string& name) {
    constexpr std::pair<std::string_view, double> prefixes[] = {{"milli", 1e-3}, {"micro", 1e-6}, {"nano", 1e-9}};
    for (const auto& [prefix, scale] : prefixes) {
        for (const char* ending : {"", "s", "tm", "sec", "secs", "sekunde", "sekunden"}) {
            if (same_name(name, std::string(prefix) + ending)) return scale;
        }
    }
    return time_scale(name) < 1 ? time_scale(name) : std::nullopt;
}

bool names_fraction(const std::string& name) {
    const std::string word = lowered(name);
    return scale_in_name(name) || word.starts_with("frac") || word.starts_with("subsec") ||
           word.starts_with("sub_sec") || word.starts_with("sub-sec");
}

/// What the sample's rows say about a column.
struct Evidence {
    std::size_t within_a_second = 0;
    std::size_t beyond_a_second = 0;
    std::size_t rises = 0;  ///< within one repeated time
    std::size_t does_not_rise = 0;
    std::size_t wraps = 0;  ///< it falls when the time moves on
    std::size_t does_not_wrap = 0;
    double sum_of_rises = 0;
    double sum_of_wraps = 0;
};

Evidence study(const TextLayout& layout, std::size_t time_column, std::size_t column, double scale) {
    Evidence evidence;
    CellSplitter splitter(layout.separator);
    std::string last_time;
    double last_value = 0;
    bool has_repeated = false;
    for (const SampleLine& line : layout.sample) {
        const Cells cells = splitter.split(line.line());
        double value = 0;
        if (!read_double(cell_at(cells, column), '.', value) && !read_double(cell_at(cells, column), ',', value))
            continue;
        ++(value >= 0 && value * scale < 1 ? evidence.within_a_second : evidence.beyond_a_second);
        const bool repeats = cell_at(cells, time_column) == last_time;
        if (repeats) ++(value > last_value ? evidence.rises : evidence.does_not_rise);
        if (!repeats && has_repeated) ++(value < last_value ? evidence.wraps : evidence.does_not_wrap);
        if (repeats && value > last_value) evidence.sum_of_rises += value - last_value;
        if (!repeats && has_repeated && value < last_value) evidence.sum_of_wraps += last_value - value;
        has_repeated = repeats;
        last_time = cell_at(cells, time_column);
        last_value = value;
    }
    return evidence;
}

/// The unit of a column whose heading names none. If the column counts tenths, hundredths or the like, then its fall at
/// a new second and one more rise together make one second.
std::optional<double> scale_in_values(const TextLayout& layout, std::size_t time_column, std::size_t column) {
    const Evidence found = study(layout, time_column, column, 1);
    if (found.rises == 0 || found.wraps == 0) return std::nullopt;
    const double rise = found.sum_of_rises / static_cast<double>(found.rises);
    const double one_second = found.sum_of_wraps / static_cast<double>(found.wraps) + rise;
    for (const double parts : {1.0, 1e1, 1e2, 1e3, 1e4, 1e6, 1e9}) {
        if (std::abs(one_second - parts) < std::min(rise / 2, parts / 10) + parts / 100) return 1 / parts;
    }
    return std::nullopt;
}

}  // namespace

void find_fraction_column(const TextLayout& layout, TimeColumns& time) {
    const std::size_t time_column = time.column.value();
    const bool is_in_seconds =
        time.kind == TimeColumns::Kind::timestamp || (time.unit.multiple == 1 && time.unit.exponent == 9);
    constexpr int most_candidates = 16;
    int candidates = 0;
    for (std::size_t step = 1; is_in_seconds && step < layout.columns.size() && candidates < most_candidates; ++step) {
        const std::size_t index = (time_column + step) % layout.columns.size();
        const LayoutColumn& column = layout.columns[index];
        if (column.kind != CellKind::number) continue;
        const bool is_named = names_fraction(column.name);
        const bool has_unit = !column.unit.empty() && column.unit != "-";
        std::optional<double> scale = has_unit ? time_scale(column.unit) : scale_in_name(column.name);
        if (!scale && !has_unit) scale = time_scale(time_unit_of(column));
        const bool is_stated = scale && is_named && (step == 1 || time.kind == TimeColumns::Kind::timestamp);
        const bool may_be_any_unit = (is_named || step <= 2) && (!has_unit || !find_unit(column.unit));
        if (const auto seen =
                may_be_any_unit && !is_stated ? scale_in_values(layout, time_column, index) : std::nullopt)
            scale = seen;
        if (!scale && !has_unit && is_named) scale = 1;
        if (!scale) continue;
        ++candidates;
        const Evidence found = study(layout, time_column, index, *scale);
        // One garbled row in ten changes nothing.
        const bool is_in_range = found.within_a_second > 10 * found.beyond_a_second;
        const bool orders_rows = found.rises > 10 * found.does_not_rise && found.wraps >= 10 * found.does_not_wrap;
        if (!is_in_range || !(orders_rows || is_stated)) continue;
        time.fraction_column = index;
        time.fraction_unit = TimeUnit::of(*scale);
        return;
    }
}

}  // namespace cellflow
