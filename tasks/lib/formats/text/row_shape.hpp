#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tasks/lib/formats/text/cells.hpp"
#include "tasks/lib/formats/text/request.hpp"

namespace cellflow {

/// One of the first lines of a log. The log's layout is found from these lines.
struct SampleLine {
    std::string text;
    std::uint64_t number = 0;

    Line line() const { return {text, number, text.find('"') != text.npos}; }
};

enum class CellKind : std::uint8_t { empty, number, timestamp, failure, text };

CellKind kind_of(std::string_view cell);

constexpr bool is_value(CellKind kind) { return kind == CellKind::number || kind == CellKind::timestamp; }

/// The kinds and counts of a line's cells, when the line is split at one candidate separator.
struct RowShape {
    const SampleLine* line = nullptr;
    std::vector<CellKind> kinds;
    std::size_t values = 0;
    std::size_t value_width = 0;  ///< the number of cells up to and including the last value
    bool heads = false;           ///< whether the line could stand above the data: a title, names or units

    // The following fields are set only if `heads` is true.
    std::size_t names = 0;  ///< cells that are not empty
    std::size_t wanted = 0;
    std::size_t units = 0;
    bool names_time = false;

    std::size_t width() const { return kinds.size(); }
    bool mostly_units() const { return 2 * units > names; }
};

/// Returns the shape of each sample line. Lines without any cell are left out.
std::vector<RowShape> shapes_of(const std::vector<SampleLine>& sample, char separator, const TextRequest& request);

/// The cells of a line above the data, in UTF-8 and without a comment mark.
std::vector<std::string> heading_cells(const SampleLine& line, char separator, const std::string& code_page);

}  // namespace cellflow
