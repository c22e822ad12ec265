#pragma once

#include <map>
#include <string>
#include <vector>

namespace cellflow::testing {

/// A row of published figures, by column name.
struct ReferenceRow {
    std::map<std::string, std::string> cells;

    double operator[](const std::string& column) const { return std::stod(cells.at(column)); }
};

/// A CSV file under tests/. Fails unless it has `count` rows.
std::vector<ReferenceRow> reference_table(const std::string& file, std::size_t count);

}  // namespace cellflow::testing
