#pragma once

#include <span>
#include <string>
#include <vector>

#include "tasks/lib/results/result_table.hpp"
#include "tasks/lib/results/row_queue.hpp"

namespace cellflow {

/// The result table's headings, in order.
std::vector<std::string> table_headings(const std::vector<TableStream>& streams, bool dates);

/// Prints the result table's lines, and prints the header before the first line.
class TablePrinter {
public:
    TablePrinter(std::vector<TableStream> streams, const OutputFile& output);

    /// Each line in `lines` starts with its time. Then each stream has either its status and values, or only a null
    /// status if the stream has no row at that time.
    void print(std::span<const Word> lines, bool dates);

private:
    std::string header(bool dates) const;
    char* room(char* out, std::size_t bytes);

    std::vector<TableStream> streams_;
    const OutputFile* output_;
    std::vector<std::size_t> streams_with_totals_;
    std::vector<const StatusCells*> statuses_;  ///< of each stream, in the current line
    bool begun_ = false;
    std::string text_;
};

}  // namespace cellflow
