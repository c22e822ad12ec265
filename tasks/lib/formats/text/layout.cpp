#include "tasks/lib/formats/text/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/table_finder.hpp"

namespace cellflow {
namespace {

constexpr std::size_t max_sample_lines = 2000;
constexpr std::size_t max_sample_bytes = 2 * longest_line;
constexpr std::size_t max_examples = 8;

/// A text log may have a stray control character, or zero bytes after a crash. It has none in most of its lines.
void refuse_if_binary(const std::string& file, const std::vector<SampleLine>& sample) {
    const auto is_control = [](char c) {
        return (c >= 0 && c < ' ' && std::string_view("\t\n\r\f\x02\x03\x1a\x1b").find(c) == std::string_view::npos);
    };
    const std::span first_lines(sample.data(), std::min<std::size_t>(sample.size(), 20));
    const auto binary_lines = std::ranges::count_if(
        first_lines, [&](const SampleLine& line) { return std::ranges::count_if(line.text, is_control) > 1; });
    if (2 * binary_lines > std::ssize(first_lines))
        refuse("{} is a binary file of a kind that cellflow does not know, and no text log", file);
}

/// LabVIEW states the step between rows above the table, once for each channel.
std::optional<double> stated_period(const Table& table) {
    CellSplitter splitter(table.separator);
    std::set<double> periods;
    for (std::size_t i = 0; i < table.first_row; ++i) {
        const Cells cells = splitter.split(table.rows[i].line->line());
        for (const std::string_view cell : cells[0] == "Delta_X" ? cells : Cells{}) {
            if (double period = 0; read_double(cell, '.', period) || read_double(cell, ',', period))
                periods.insert(period);
        }
    }
    return periods.size() == 1 && *periods.begin() >= 1e-9 && *periods.begin() < 1e9 ? std::optional(*periods.begin())
                                                                                     : std::nullopt;
}

Table sample_table(LineReader& lines, const TextRequest& request, std::vector<SampleLine>& sample) {
    const std::size_t max_lines = max_sample_lines + request.settings.header_line.value_or(0);
    std::size_t bytes = 0;
    bool wait = true;
    for (Line line; sample.size() < max_lines && bytes < max_sample_bytes;) {
        const LineReader::Result result = lines.next(line, wait);
        if (result == LineReader::Result::end) break;
        wait = result == LineReader::Result::not_yet;
        if (wait) {
            if (Table table = find_table(sample, request); table.certain) return table;
            continue;
        }
        bytes += line.text.size() + 1;
        if (!trimmed(line.text).empty()) sample.push_back({std::string(line.text), line.number});
    }
    refuse_if_binary(lines.source().name(), sample);
    return find_table(sample, request);
}

std::size_t widest_row(const Table& table) {
    std::size_t width = 0;
    for (std::size_t i = table.first_row; i < table.rows.size(); ++i) {
        if (!table.rows[i].heads) width = std::max(width, table.rows[i].width());
    }
    return width;
}

/// Gives the heading its unit from the units row. If the heading has different text in brackets, that text becomes part
/// of the name.
void add_unit(Heading& heading, const std::string& unit) {
    if (unit.empty() || (unit == "-" && !heading.unit.empty())) return;
    if (!heading.unit.empty() && !same_name(heading.unit, unit)) heading.name = heading.whole;
    heading.unit = unit;
}

std::vector<LayoutColumn> read_header(const Table& table, std::size_t header, const std::string& code_page) {
    const auto cells_of = [&](std::size_t row) {
        std::vector<std::string> cells = heading_cells(*table.rows[row].line, table.separator, code_page);
        // A comment mark with a separator after it is a column's name only if the rows have a cell for it.
        const bool mark = !cells.empty() && (cells[0] == "#" || cells[0] == "%");
        if ((mark || (!cells.empty() && cells[0].empty() && table.rows[row].line->text.starts_with('#'))) &&
            cells.size() == widest_row(table) + 1)
            cells.erase(cells.begin());
        return cells;
    };
    std::vector<LayoutColumn> columns;
    for (const std::string& cell : cells_of(header)) columns.push_back({read_heading(cell)});
    const auto cells_beside_names = [&](std::size_t row) {
        std::vector<std::string> cells = cells_of(row);
        if (table.separator == blanks && cells.size() != columns.size()) cells.clear();
        cells.resize(columns.size());
        return cells;
    };
    const std::vector<std::string> units = table.units ? cells_beside_names(*table.units) : std::vector<std::string>{};
    for (std::size_t i = 0; i < units.size(); ++i) add_unit(columns[i], read_unit(units[i]));
    constexpr std::size_t most_header_rows = 8;
    for (std::size_t row = header + 1; row < std::min(table.first_row, header + most_header_rows); ++row) {
        const std::vector<std::string> cells =
            row == table.units ? std::vector<std::string>{} : cells_beside_names(row);
        for (std::size_t i = 0; i < cells.size(); ++i) {
            if (const std::string text = read_unit(cells[i]); !text.empty())
                columns[i].longer_names.push_back(fmt::format("{} ({})", columns[i].name, text));
        }
    }
    return columns;
}

/// Reads the column names from the header. A file does not state its code page, so a header that is not UTF-8 is read
/// with the code page that gives the most wanted names and known units.
void name_columns_from_header(const Table& table, std::size_t header, const TextRequest& request, TextLayout& layout) {
    const auto in_utf8 = [&](std::size_t row) { return is_utf8(table.rows[row].line->text); };
    if (in_utf8(header) && in_utf8(table.units.value_or(header))) {
        layout.columns = read_header(table, header, code_pages[0]);
        return;
    }
    std::ptrdiff_t most = -1;
    for (const char* code_page : code_pages) {
        std::vector<LayoutColumn> columns = read_header(table, header, code_page);
        const std::ptrdiff_t sense =
            std::ranges::count_if(columns, names_time) +
            std::ranges::count_if(columns, [](const Heading& column) { return find_unit(column.unit).has_value(); }) +
            std::ranges::count_if(request.variables,
                                  [&](const auto& name) { return find_named(columns, name).has_value(); });
        if (sense <= most) continue;
        most = sense;
        layout.columns = std::move(columns);
        layout.encoding = layout.code_page = code_page;
    }
}

void name_columns(const Table& table, const TextRequest& request, TextLayout& layout) {
    if (table.header) {
        layout.header_line = table.rows[*table.header].line->number;
        if (table.units) layout.units_line = table.rows[*table.units].line->number;
        name_columns_from_header(table, *table.header, request, layout);
    } else if (!request.settings.columns.empty()) {
        for (const std::string& text : request.settings.columns) layout.columns.push_back({read_heading(text)});
    } else if (request.settings.header_line) {
        refuse("{}: `header_line` is {}, and that line holds nothing", layout.file, *request.settings.header_line);
    } else if (table.first_row == table.rows.size()) {
        refuse("{}:{}: no table of numbers begins here or below: '{}'", layout.file, table.rows[0].line->number,
               excerpt(table.rows[0].line->text));
    } else if (request.timed) {
        const RowShape& row = table.rows[table.first_row];
        refuse("{}:{}: no header names the {} columns of '{}': {}", layout.file, row.line->number, row.width(),
               excerpt(row.line->text), request.advice("columns"));
    } else {
        for (std::size_t i = 1; i <= widest_row(table); ++i)
            layout.columns.push_back({read_heading(fmt::format("column {}", i))});
    }
}

void check_limits(const Table& table, const TextLayout& layout) {
    if (std::ranges::any_of(table.rows, [](const RowShape& row) { return row.width() > max_columns; })) {
        refuse("{} has more than the limit of {} columns", layout.file, max_columns);
    }
}

/// Throws InputError unless at least one row fits the column names. Names from the settings must fit exactly, because
/// one missing name would shift the later names to the wrong columns.
void check_width(const Table& table, const TextRequest& request, const TextLayout& layout) {
    const std::size_t width = layout.columns.size();
    const bool stated = !request.settings.columns.empty();
    const RowShape* mismatched_row = nullptr;
    for (std::size_t i = stated ? 0 : table.first_row; i < table.rows.size(); ++i) {
        const RowShape& row = table.rows[i];
        if (row.heads) continue;
        const auto cells = static_cast<std::size_t>(std::ranges::count(row.line->text, table.separator)) + 1;
        const bool full = row.width() == width || (table.separator != blanks && (!stated || cells >= width));
        if (row.value_width <= width && full) return;
        if (mismatched_row == nullptr || i == table.first_row) mismatched_row = &row;
    }
    if (mismatched_row == nullptr) return;
    refuse("{}:{}: '{}' has {} cells, but {} names {} columns: {}", layout.file, mismatched_row->line->number,
           excerpt(mismatched_row->line->text), mismatched_row->width(),
           stated ? "`columns`" : fmt::format("the header on line {}", layout.header_line), width,
           request.advice(stated ? "columns` or `separator" : "separator`, `header_line` or `columns"));
}

/// Adds unnamed columns if every row has text cells after the named columns.
void add_unnamed_columns(const Table& table, TextLayout& layout) {
    if (layout.is_workbook) return layout.columns.resize(std::max(layout.columns.size(), widest_row(table)));
    std::optional<std::size_t> narrowest;
    for (std::size_t i = table.first_row; i < table.rows.size(); ++i) {
        const RowShape& row = table.rows[i];
        if (row.heads || row.value_width > layout.columns.size()) continue;
        narrowest = std::min(row.width(), narrowest.value_or(row.width()));
    }
    if (narrowest > layout.columns.size() && table.separator != blanks) layout.columns.resize(narrowest.value_or(0));
}

void study_columns(const Table& table, TextLayout& layout) {
    constexpr CellKind kinds[] = {CellKind::number, CellKind::timestamp, CellKind::text};
    std::vector<std::array<std::size_t, 5>> counts(layout.columns.size());
    for (std::size_t i = table.first_row; i < table.rows.size(); ++i) {
        const RowShape& row = table.rows[i];
        layout.sample.push_back(*row.line);
        for (std::size_t j = 0; j < std::min(row.width(), counts.size()) && !row.heads; ++j) {
            ++counts[j][static_cast<std::size_t>(row.kinds[j])];
        }
    }
    for (std::size_t j = 0; j < counts.size(); ++j) {
        const auto count = [&](CellKind kind) { return counts[j][static_cast<std::size_t>(kind)]; };
        const CellKind commonest = *std::ranges::max_element(kinds, {}, count);
        if (count(commonest) > 0) layout.columns[j].kind = commonest;
    }
}

void collect_examples(TextLayout& layout) {
    constexpr std::size_t max_rows = 50;
    CellSplitter splitter(layout.separator);
    for (std::size_t i = 0; i < std::min(layout.sample.size(), max_rows); ++i) {
        const Cells cells = splitter.split(layout.sample[i].line());
        for (std::size_t j = 0; j < std::min(cells.size(), layout.columns.size()); ++j) {
            LayoutColumn& column = layout.columns[j];
            if (column.examples.size() < max_examples && kind_of(cells[j]) == column.kind)
                column.examples.emplace_back(cells[j]);
        }
    }
}

/// Warns if a line above the table looks like a row of data. Other lines of a preamble are skipped without a warning.
void warn_of_rows_above(const Table& table, const TextLayout& layout, const Warn& warn) {
    if (table.first_row == table.rows.size()) return;
    for (std::size_t i = 0; i < table.first_row; ++i) {
        const RowShape& row = table.rows[i];
        if (row.heads || row.kinds != table.rows[table.first_row].kinds) continue;
        warn(fmt::format("{}:{}: '{}' looks like a row, but is not read, as the table begins on line {}", layout.file,
                         row.line->number, excerpt(row.line->text), layout.first_row_line));
        return;
    }
}

/// "'p (inlet)' (column 3)", or "'#3'" if no text of the header names this column alone.
std::string name_that_tells_apart(const std::vector<LayoutColumn>& columns, std::size_t index) {
    std::vector<std::string> names = columns[index].longer_names;
    names.insert(names.begin(), columns[index].whole);
    for (const std::string& name : names) {
        const auto has_it = [&](const LayoutColumn& each) {
            return each.name == name || each.whole == name || std::ranges::count(each.longer_names, name) > 0;
        };
        if (std::ranges::count_if(columns, has_it) == 1) return fmt::format("'{}' (column {})", name, index + 1);
    }
    return fmt::format("'#{}'", index + 1);
}

}  // namespace

TextLayout find_layout(LineReader& lines, const TextRequest& request, const Warn& warn) {
    std::vector<SampleLine> sample;
    const Table table = sample_table(lines, request, sample);
    lines.rewind();
    TextLayout layout{.file = lines.source().name(),
                      .encoding = lines.encoding().empty() ? "UTF-8" : lines.encoding(),
                      .separator = table.separator,
                      .is_workbook = request.is_workbook,
                      .stated_period = stated_period(table)};
    if (table.rows.empty()) refuse("{} is empty", layout.file);
    const bool has_rows = table.first_row < table.rows.size();
    layout.first_row_line = has_rows ? table.rows[table.first_row].line->number : sample.back().number + 1;
    check_limits(table, layout);
    name_columns(table, request, layout);
    if (!layout.is_workbook) check_width(table, request, layout);
    for (std::size_t i = std::min(table.header.value_or(0), table.units.value_or(table.first_row)); i < table.first_row;
         ++i) {
        if (table.rows[i].heads) layout.head.push_back(table.rows[i].line->text);
    }
    add_unnamed_columns(table, layout);
    for (std::size_t i = 0; request.columns_of_fractions && i < layout.columns.size(); ++i) {
        if (layout.columns[i].unit.empty() && request.columns_of_fractions->contains(i))
            layout.columns[i].unit = "fraction";
    }
    study_columns(table, layout);
    collect_examples(layout);
    warn_of_rows_above(table, layout, warn);
    return layout;
}

std::optional<std::size_t> find_column(const TextLayout& layout, std::string_view name, const TextRequest& request) {
    for (const int part : {0, 1, 2}) {
        for (const bool exactly : {true, false}) {
            const auto is_it = [&](const std::string& text) { return exactly ? text == name : same_name(text, name); };
            const auto matches = [&](const LayoutColumn& column) {
                return part == 2 ? std::ranges::any_of(column.longer_names, is_it)
                                 : is_it(part == 0 ? column.name : column.whole);
            };
            const auto first = std::ranges::find_if(layout.columns, matches);
            if (first == layout.columns.end()) continue;
            if (std::none_of(first + 1, layout.columns.end(), matches)) return first - layout.columns.begin();
            std::vector<std::string> choices;
            for (std::size_t i = 0; i < layout.columns.size() && choices.size() < 8; ++i) {
                if (matches(layout.columns[i])) choices.push_back(name_that_tells_apart(layout.columns, i));
            }
            refuse("{}:{}: '{}' could be {}: write one of these, or {}", layout.file, layout.header_line,
                   printable(name), joined(choices, " or "), request.advice("columns"));
        }
    }
    return place_named_by(name, layout.columns.size());
}

}  // namespace cellflow
