#include "tasks/lib/summary/interval_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "conversions/text.hpp"
#include "tasks/lib/formats/text/cells.hpp"
#include "tasks/lib/formats/text/encoding.hpp"
#include "tasks/lib/formats/text/heading.hpp"

namespace cellflow {
namespace {

class IntervalTable {
public:
    IntervalTable(const Line& heading_line, char separator)
        : splitter_(separator), has_decimal_comma_(separator != ',') {
        for (const std::string_view cell : splitter_.split(heading_line))
            headings_.push_back(read_heading(as_utf8(cell)));
        for (Heading& heading : headings_) std::ranges::replace(heading.name, ' ', '_');
        for (const char* name : {"name", "start", "end"}) {
            if (!find_named(headings_, name))
                refuse("there is no column '{}'; the first line must be name,start,end and perhaps weight", name);
        }
        for (const Heading& heading : headings_) {
            if (!find_named(headings_, "weight") && nearest(heading.name, {"weight"}))
                refuse("did you mean 'weight' for '{}'?", printable(heading.name));
        }
    }

    GivenInterval read(const Line& line) {
        const Cells cells = splitter_.split(line);
        if (cells.size() > headings_.size()) refuse("this line has more cells than the first");
        GivenInterval interval{as_utf8(cell_at(cells, *find_named(headings_, "name"))),
                               UserTime::parse(number_in(cells, "start")), UserTime::parse(number_in(cells, "end"))};
        if (find_named(headings_, "weight"))
            interval.weight = parse_value(number_in(cells, "weight"), Quantity::dimensionless).si();
        if (interval.weight < 0 && interval.weight) refuse("a weight cannot be negative");
        const std::optional<double> before = value_in(cells, "filter_before", Quantity::mass);
        const std::optional<double> after = value_in(cells, "filter_after", Quantity::mass);
        if (before.has_value() != after.has_value()) refuse("a filter needs both `filter_before` and `filter_after`");
        if (before && after) {
            interval.filter = {*before, *after, value_in(cells, "pressure_before", Quantity::pressure),
                               value_in(cells, "pressure_after", Quantity::pressure)};
        }
        return interval;
    }

private:
    /// In SI. Nothing if the table has no such column, or the cell is empty.
    std::optional<double> value_in(Cells cells, const char* column, Quantity quantity) const {
        const auto index = find_named(headings_, column);
        if (!index || trimmed(cell_at(cells, *index)).empty()) return std::nullopt;
        return parse_value(number_in(cells, column), quantity).si();
    }

    /// The cell, with the unit of its heading.
    std::string number_in(Cells cells, const char* column) const {
        const std::size_t index = *find_named(headings_, column);
        std::string text = as_utf8(cell_at(cells, index));
        if (text.empty()) refuse("the cell '{}' is empty", column);
        if (has_decimal_comma_) std::ranges::replace(text, ',', '.');
        const std::string& unit = headings_[index].unit;
        return unit.empty() || unit == "s" || !find_unit(unit) ? text : text + " " + unit;
    }

    CellSplitter splitter_;
    bool has_decimal_comma_;
    std::vector<Heading> headings_;
};

}  // namespace

std::vector<GivenInterval> read_intervals(const std::string& file) {
    LineReader lines(ByteSource::open(file), "");
    std::optional<IntervalTable> table;
    std::vector<GivenInterval> intervals;
    for (Line line; lines.next(line, true) == LineReader::Result::line;) {
        if (trimmed(line.text).empty() || line.text.starts_with('#') ||
            line.text.find_first_not_of(",;\t ") == line.text.npos)
            continue;
        try {
            if (intervals.size() == most_intervals) refuse("there may be {} intervals at most", most_intervals);
            if (table) intervals.push_back(table->read(line));
            const std::size_t separator = line.text.find_first_of(",;\t");
            if (!table) table.emplace(line, separator == line.text.npos ? ',' : line.text[separator]);
        } catch (const InputError& error) {
            refuse("{}:{}: {}", printable(file), line.number, error.what());
        }
    }
    if (intervals.empty())
        refuse("{} has no interval; it needs the line name,start,end and a line for each interval", printable(file));
    return intervals;
}

}  // namespace cellflow
