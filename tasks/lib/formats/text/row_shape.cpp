#include "tasks/lib/formats/text/row_shape.hpp"

#include <algorithm>

#include "conversions/text.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/heading.hpp"
#include "tasks/lib/formats/text/number.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"

namespace cellflow {
namespace {

bool is_wanted(const Heading& heading, const TextRequest& request) {
    const auto named = [&](const std::string& name) {
        return !name.empty() && (same_name(name, heading.name) || same_name(name, heading.whole));
    };
    return named(request.settings.time) || std::ranges::any_of(request.variables, named);
}

/// Whether a line is a heading although it contains numbers. Column names may be channel numbers ("Time,101,102"), and
/// a unit may be 1 ("s,Pa,1").
bool heads_in_spite_of_values(Cells cells, const RowShape& shape, const TextRequest& request) {
    if (shape.kinds[0] != CellKind::text) return false;
    bool only_ones = true;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        if (!is_value(shape.kinds[i])) continue;
        if (cells[i].find_first_not_of("0123456789") != std::string_view::npos) return false;
        only_ones &= cells[i] == "1";
    }
    const Heading first = read_heading(as_utf8(uncommented(cells[0])));
    return names_time(first) || is_wanted(first, request) || (only_ones && looks_like_unit(first.whole));
}

void study_names(RowShape& shape, char separator, const TextRequest& request) {
    if (shape.width() > max_columns) return;
    for (const std::string& cell : heading_cells(*shape.line, separator, code_pages[0])) {
        if (cell.empty() || cell.size() > longest_name) continue;
        const Heading heading = read_heading(cell);
        ++shape.names;
        shape.wanted += is_wanted(heading, request) ? 1 : 0;
        shape.units += looks_like_unit(cell) ? 1 : 0;
        shape.names_time |= names_time(heading);
    }
}

}  // namespace

CellKind kind_of(std::string_view cell) {
    if (cell.empty()) return CellKind::empty;
    if (Decimal number; read_decimal(cell, '.', number) || read_decimal(cell, ',', number)) return CellKind::number;
    if (read_timestamp(cell)) return CellKind::timestamp;
    if (mark_evidence(cell)) return CellKind::number;
    return is_failure_mark(cell) ? CellKind::failure : CellKind::text;
}

std::vector<RowShape> shapes_of(const std::vector<SampleLine>& sample, char separator, const TextRequest& request) {
    // The number of names studied is limited, because looking up a unit is slow. Without the limit, a file that holds
    // only words would take seconds.
    constexpr std::size_t max_names = 4 * max_columns;
    std::size_t names = 0;
    std::vector<RowShape> shapes;
    CellSplitter splitter(separator);
    for (const SampleLine& line : sample) {
        const Cells cells = splitter.split(line.line());
        if (cells.empty()) continue;
        RowShape& shape = shapes.emplace_back(RowShape{.line = &line});
        for (const std::string_view cell : cells) {
            if (!is_value(shape.kinds.emplace_back(kind_of(cell)))) continue;
            ++shape.values;
            shape.value_width = shape.width();
        }
        const bool is_rule =
            line.text.find("--") != line.text.npos && line.text.find_first_not_of("-+|,;: \t") == line.text.npos;
        shape.heads = shape.values == 0 ? is_rule || std::ranges::count(shape.kinds, CellKind::text) > 0
                                        : heads_in_spite_of_values(cells, shape, request);
        if (shape.heads && names < max_names) study_names(shape, separator, request);
        names += shape.names;
    }
    return shapes;
}

std::vector<std::string> heading_cells(const SampleLine& line, char separator, const std::string& code_page) {
    // The line is converted whole, since the second byte of a Shift-JIS character may look like a separator.
    SampleLine decoded{as_utf8(line.text, code_page), line.number};
    const std::string_view rest = uncommented(decoded.text);
    if (!rest.starts_with(separator)) decoded.text.erase(0, decoded.text.size() - rest.size());
    // A comment may say what its line lists, as in "#units: s,Pa".
    for (const std::string_view label : {"units:", "unit:", "fields:", "columns:", "names:"}) {
        if (line.text.starts_with('#') && lowered(decoded.text.substr(0, label.size())) == label)
            decoded.text.erase(0, label.size());
    }
    CellSplitter splitter(separator);
    const Cells cells = splitter.split(decoded.line());
    return {cells.begin(), cells.end()};
}

}  // namespace cellflow
