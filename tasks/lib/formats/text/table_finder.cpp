#include "tasks/lib/formats/text/table_finder.hpp"

#include <algorithm>
#include <tuple>

namespace cellflow {
namespace {

using Rows = std::vector<RowShape>;

/// This many rows under a header confirm the header, even if it has none of the expected names.
constexpr std::size_t convincing_rows = 20;

/// One interpretation of the sample: a header line, or no header, and how well the rows below agree with that choice.
struct Reading {
    std::optional<std::size_t> header;
    std::size_t first_row = 0;
    std::size_t wanted = 0;
    bool names_time = false;
    std::size_t names = 0;
    std::size_t rows = 0;
    std::size_t support = 0;  ///< a score from the values that this interpretation accounts for
    bool unnamed_values = false;

    auto rank() const {
        const bool has_rows = header && support > 0;
        const bool expected = wanted > 0 || names_time;
        return std::tuple(has_rows, wanted, names_time && rows > 1, has_rows || expected || !header, expected,
                          support * (names_time ? 4 : 1), names);
    }
};

/// Returns a row's weight in the score. A line that starts with text may be a labelled line of a preamble, so it counts
/// for less than a row of data.
std::size_t weight_of(const RowShape& row) { return row.kinds[0] == CellKind::text ? 1 : 2; }

std::size_t past_headings(const Rows& rows, std::size_t index) {
    while (index < rows.size() && rows[index].heads) ++index;
    return index;
}

/// Returns the line that holds the column names, among the heading lines from `first` to just before `last`.
std::size_t pick_header(const Rows& rows, std::size_t first, std::size_t last) {
    const std::size_t data_width = last < rows.size() ? rows[last].value_width : 0;
    const auto rank = [&](const RowShape& row) {
        const bool has_words = std::ranges::count(row.kinds, CellKind::text) > 0;
        return std::tuple(has_words, row.wanted, row.width() >= data_width, row.names_time, !row.mostly_units(),
                          row.names);
    };
    std::size_t best = first;
    for (std::size_t i = first; i < last; ++i) {
        if (rank(rows[i]) >= rank(rows[best])) best = i;
    }
    return best;
}

void weigh_row(const RowShape& header, const RowShape& row, Reading& reading) {
    if (row.value_width > header.width()) return;
    ++reading.rows;
    for (std::size_t i = 0; i < row.value_width; ++i) {
        if (!is_value(row.kinds[i])) continue;
        const bool named = header.kinds[i] != CellKind::empty;
        reading.support += named ? weight_of(row) : 0;
        reading.unnamed_values |= !named && i > 0;
    }
}

/// Whether `next` is a new header of the same table, as after a logger's restart, rather than the end of a preamble.
bool continues(const RowShape& header, const RowShape& first_row, const RowShape& next) {
    if (next.line->text == header.line->text) return true;
    const bool expected = header.names_time || header.wanted > 0;
    return expected && weight_of(first_row) > 1 && next.wanted <= header.wanted &&
           next.names_time == header.names_time && next.width() == header.width();
}

/// Scores the line at `index` as the header. The header's rows extend to the start of the next table. A remark of one
/// cell does not start a new table.
Reading under_header(const Rows& rows, std::size_t index, std::size_t first_row) {
    const RowShape& header = rows[index];
    Reading reading{index, first_row, header.wanted, header.names_time, header.names};
    for (std::size_t i = first_row; i < rows.size() && header.names > 0;) {
        if (!rows[i].heads) {
            weigh_row(header, rows[i++], reading);
            continue;
        }
        const std::size_t last = past_headings(rows, i);
        const RowShape& next = rows[pick_header(rows, i, last)];
        if (next.names > 1 && !continues(header, rows[first_row], next)) break;
        i = last;
    }
    return reading;
}

/// Scores the sample as a table without a header. If `width` is known, the data begin at the first row that fits the
/// width and is mostly values. Otherwise the data begin at the first row of values.
Reading without_header(const Rows& rows, std::size_t from, std::size_t width) {
    const auto fits = [&](const RowShape& row) {
        return !row.heads && (width == 0 || (row.value_width <= width && 2 * row.width() > width));
    };
    std::size_t usual_values = 0;
    for (std::size_t i = from; i < rows.size(); ++i) {
        if (fits(rows[i])) usual_values = rows[i].values;
        if (fits(rows[i]) && weight_of(rows[i]) > 1) break;
    }
    Reading reading{.first_row = rows.size()};
    for (std::size_t i = from; i < rows.size(); ++i) {
        if (!fits(rows[i]) || (reading.rows == 0 && rows[i].values < usual_values)) continue;
        reading.first_row = std::min(reading.first_row, i);
        ++reading.rows;
        reading.support += rows[i].values * (rows[i].width() == width ? 2 : 1);
    }
    return reading;
}

Reading best_reading(const Rows& rows, const StreamSettings& settings) {
    const auto above = [&](const RowShape& row) { return row.line->number <= settings.header_line.value_or(0); };
    const auto below = static_cast<std::size_t>(std::ranges::count_if(rows, above));
    if (!settings.columns.empty()) return without_header(rows, below, settings.columns.size());
    if (settings.header_line) {
        const bool found = below > 0 && rows[below - 1].line->number == *settings.header_line;
        if (!found) return {.first_row = rows.size()};
        Reading reading{below - 1, past_headings(rows, below), rows[below - 1].wanted, true, rows[below - 1].width()};
        for (std::size_t i = reading.first_row; i < rows.size(); ++i) weigh_row(rows[below - 1], rows[i], reading);
        return reading;
    }
    Reading best = without_header(rows, 0, 0);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (!rows[i].heads) continue;
        const std::size_t last = past_headings(rows, i);
        const Reading reading = under_header(rows, pick_header(rows, i, last), last);
        if (reading.rank() > best.rank()) best = reading;
        i = last;
    }
    return best;
}

/// Returns the units row: the line between the header and the data that has the most units, or else the line above the
/// header if that line consists of units.
std::optional<std::size_t> find_units(const Rows& rows, std::size_t header, std::size_t first_row) {
    std::optional<std::size_t> best;
    for (std::size_t i = header + 1; i < first_row; ++i) {
        if (rows[i].wanted > 0 && !rows[i].mostly_units()) continue;
        if (rows[i].units > (best ? rows[*best].units : 0)) best = i;
    }
    if (best || header == 0) return best;
    const RowShape& above = rows[header - 1];
    const bool aligned =
        above.width() <= rows[header].width() && above.width() >= std::min<std::size_t>(rows[header].width(), 2);
    const bool of_units = above.mostly_units() || (above.units > 2 && above.values == 0);
    return aligned && of_units ? std::optional(header - 1) : std::nullopt;
}

bool occurs_in(const std::vector<SampleLine>& sample, char separator) {
    return std::ranges::any_of(sample,
                               [&](const SampleLine& line) { return line.text.find(separator) != line.text.npos; });
}

}  // namespace

Table find_table(const std::vector<SampleLine>& sample, const TextRequest& request) {
    Table table;
    std::optional<Reading> best;
    const auto consider = [&](char separator, bool needs_header = false) {
        Rows rows = shapes_of(sample, separator, request);
        const Reading reading = best_reading(rows, request.settings);
        if (best && (reading.rank() <= best->rank() || (needs_header && !reading.header))) return;
        best = reading;
        table = {.separator = separator, .rows = std::move(rows)};
    };
    if (request.settings.separator) {
        consider(*request.settings.separator);
    } else {
        for (const char separator : {'\t', ';', ',', '|'}) {
            if (occurs_in(sample, separator)) consider(separator);
        }
        if (!best) consider('\t');
        // Blanks also occur within names and dates, so blanks are the last separator to be tried.
        const bool has_columns = best && best->first_row < table.rows.size() && table.rows[best->first_row].width() > 1;
        if (!has_columns || best->support == 0) {
            consider(blanks);
        } else if (!best->header || (table.separator == '\t' && best->unnamed_values)) {
            consider(blanks, true);
        }
    }
    const Reading reading = best.value_or(Reading{});
    table.header = reading.header;
    table.first_row = reading.first_row;
    if (reading.header) table.units = find_units(table.rows, *reading.header, reading.first_row);
    const bool has_row = reading.first_row < table.rows.size();
    const bool expected = reading.wanted > 0 || !request.settings.columns.empty() ||
                          (reading.names_time && has_row && weight_of(table.rows[reading.first_row]) > 1);
    table.certain = (has_row && expected) || table.rows.size() - reading.first_row >= convincing_rows;
    return table;
}

}  // namespace cellflow
