#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/os/output_file.hpp"

namespace cellflow {

/// A stream's part of the result table.
struct TableStream {
    std::string name;
    std::vector<Column> columns;    ///< names and units, without values
    std::int64_t hold_back_ns = 0;  ///< how late a late sample can be; a longer step back begins a new run
};

/// Writes streams side by side as CSV, in order of run and time. The bytes depend on each stream's rows alone: not on
/// how they were cut into frames, nor on how the streams were interleaved.
///
/// A stream begins a new run at `restart`, after `end`, at a fall in sequence, and at a step back beyond its hold-back.
/// Whether times are printed as dates is decided by the table's first row.
class ResultTable {
public:
    /// The streams are in column order. `output` must outlive the table, and is the caller's to commit.
    ResultTable(const std::vector<TableStream>& streams, OutputFile& output);
    ~ResultTable();

    /// Ignores a stream that is not in the table. Throws if earlier rows could not be written.
    void take(std::string_view stream, const Frame& frame);

    /// A meter has been started or changed, and its source has not: its next rows go beside the other streams' present
    /// run. The empty name is every stream, each in the run that it is in.
    void carry_on(std::string_view stream);

    /// Writes all that is left, and throws if anything could not be written.
    void finish();

private:
    class Merger;
    std::unique_ptr<Merger> merger_;
};

}  // namespace cellflow
