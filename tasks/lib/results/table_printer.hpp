#pragma once

#include <span>
#include <string>
#include <vector>

#include "tasks/lib/results/result_table.hpp"
#include "tasks/lib/results/row_queue.hpp"

namespace cellflow {

/// Prints the result table's lines, the header before the first.
class TablePrinter {
public:
    TablePrinter(std::vector<TableStream> streams, const OutputFile& output);

    /// A line is its time, then for each stream a null status, or else the status and the values.
    void print(std::span<const Word> lines, bool dates);

private:
    std::string header(bool dates) const;
    char* room(char* out, std::size_t bytes);

    std::vector<TableStream> streams_;
    const OutputFile* output_;
    bool begun_ = false;
    std::string text_;
};

}  // namespace cellflow
