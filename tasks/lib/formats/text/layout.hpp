#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tasks/lib/formats/text/heading.hpp"
#include "tasks/lib/formats/text/line_reader.hpp"
#include "tasks/lib/formats/text/request.hpp"
#include "tasks/lib/formats/text/row_shape.hpp"
#include "tasks/lib/formats/text/warnings.hpp"

namespace cellflow {

struct LayoutColumn : Heading {
    /// The most common kind of the column's cells in the sample: empty, number, timestamp or text.
    CellKind kind = CellKind::empty;
    std::vector<std::string> examples;  ///< the column's first few cells of that kind
    /// The name with its cell of each further header row, as in "Air flow (ECU)".
    std::vector<std::string> longer_names;
};

/// How a text log is laid out, as found from its first lines and the settings.
struct TextLayout {
    std::string file;
    std::string encoding;
    /// The code page assumed for text that LineReader does not deliver as UTF-8.
    std::string code_page = code_pages[0];
    char separator = ',';
    std::uint64_t header_line = 0;  ///< 0 if the log has no header
    std::uint64_t units_line = 0;
    std::uint64_t first_row_line = 0;
    bool is_workbook = false;
    std::optional<double> stated_period;  ///< in seconds, from the `Delta_X` of a LabVIEW file
    std::vector<LayoutColumn> columns;
    std::vector<std::string> head;   ///< the lines from the header to the first row, which a logger may repeat
    std::vector<SampleLine> sample;  ///< the first rows

    /// The number of columns up to the last column of numbers, including that column.
    std::size_t numeric_width() const {
        std::size_t width = columns.size();
        while (width > 0 && columns[width - 1].kind != CellKind::number) --width;
        return width;
    }
};

/// Reads as many lines as are needed to find the layout, and then rewinds `lines`. On a pipe, the search stops waiting
/// for more lines once a header and a row have arrived. Throws InputError if there is no table.
TextLayout find_layout(LineReader& lines, const TextRequest& request, const Warn& warn);

/// Returns the index of the column whose name, whole heading with the unit, or longer name is `name`; or of the seventh
/// column for "#7". Throws InputError if several columns match.
std::optional<std::size_t> find_column(const TextLayout& layout, std::string_view name, const TextRequest& request);

}  // namespace cellflow
