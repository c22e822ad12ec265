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
    CellKind kind = CellKind::empty;    ///< of most of its cells in the sample: empty, number, timestamp or text
    std::vector<std::string> examples;  ///< the first few of that kind
};

/// How a text log is laid out, as found from its first lines and the settings.
struct Layout {
    std::string file;
    std::string encoding;
    std::string code_page = code_pages[0];  ///< of whatever is not UTF-8 as it is read
    char separator = ',';
    std::uint64_t header_line = 0;  ///< 0 where there is none
    std::uint64_t units_line = 0;
    std::uint64_t first_row_line = 0;
    std::vector<LayoutColumn> columns;
    std::vector<std::string> head;   ///< the lines from the header to the first row, which a logger may repeat
    std::vector<SampleLine> sample;  ///< the first rows
};

/// Reads as much as it takes, and rewinds. From a pipe, that is what is at hand once a header and a row are. Throws
/// InputError if there is no table.
Layout find_layout(LineReader& lines, const TextRequest& request, const Warn& warn);

/// The column with this name, or with this name and unit as written. Throws InputError if there are several.
std::optional<std::size_t> find_column(const Layout& layout, std::string_view name, const TextRequest& request);

}  // namespace cellflow
