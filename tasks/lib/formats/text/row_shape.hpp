#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tasks/lib/formats/text/cells.hpp"
#include "tasks/lib/formats/text/request.hpp"

namespace cellflow {

/// One of the first lines of a log, from which its layout is found.
struct SampleLine {
    std::string text;
    std::uint64_t number = 0;

    Line line() const { return {text, number, text.find('"') != text.npos}; }
};

enum class CellKind : std::uint8_t { empty, number, timestamp, failure, text };

CellKind kind_of(std::string_view cell);

constexpr bool is_value(CellKind kind) { return kind == CellKind::number || kind == CellKind::timestamp; }

/// How a line looks when it is cut at some separator.
struct RowShape {
    const SampleLine* line = nullptr;
    std::vector<CellKind> kinds;
    std::size_t values = 0;
    std::size_t value_width = 0;  ///< cells up to the last value
    bool heads = false;           ///< it could stand above the data: a title, names or units

    // Of a line that could.
    std::size_t names = 0;  ///< cells that are not empty
    std::size_t wanted = 0;
    std::size_t units = 0;
    bool names_time = false;

    std::size_t width() const { return kinds.size(); }
    bool mostly_units() const { return 2 * units > names; }
};

/// Leaves out the lines with no cell.
std::vector<RowShape> shapes_of(const std::vector<SampleLine>& sample, char separator, const TextRequest& request);

/// The cells of a line above the data, in UTF-8 and without a comment mark.
std::vector<std::string> heading_cells(const SampleLine& line, char separator, const std::string& code_page);

}  // namespace cellflow
