#include "tests/support/reference_table.hpp"

#include <doctest/doctest.h>

#include <fstream>
#include <sstream>

namespace cellflow::testing {
namespace {

std::vector<std::string> cells_of(const std::string& line) {
    std::vector<std::string> cells;
    std::istringstream stream(line + ',');
    for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
    return cells;
}

}  // namespace

std::vector<ReferenceRow> reference_table(const std::string& file, std::size_t count) {
    std::ifstream lines(SOURCE_DIR "/tests/" + file);
    std::string line;
    while (std::getline(lines, line) && line.starts_with('#')) continue;
    const std::vector<std::string> names = cells_of(line);
    std::vector<ReferenceRow> rows;
    while (std::getline(lines, line)) {
        const std::vector<std::string> cells = cells_of(line);
        ReferenceRow& row = rows.emplace_back();
        for (std::size_t i = 0; i < names.size(); ++i) row.cells[names[i]] = cells.at(i);
    }
    REQUIRE(rows.size() == count);
    return rows;
}

}  // namespace cellflow::testing
