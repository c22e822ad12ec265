#pragma once

#include <string>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/text/plain_row.hpp"
#include "tasks/lib/formats/text/row_filter.hpp"

namespace cellflow {

inline constexpr std::size_t max_frame_rows = 512;

/// A delimited text file, as a logger or a spreadsheet saved it, read as frames in file order.
class TextLog {
public:
    /// Finds the layout. The constructor and `read` throw InputError if the log has no table or is ambiguous.
    TextLog(ByteSource source, TextRequest request, Warn warn);
    TextLog(const TextLog&) = delete;
    TextLog& operator=(const TextLog&) = delete;

    /// Overwrites the frame with the next rows, or returns false after the last row. On a pipe, the call waits only for
    /// the frame's first row.
    bool read(Frame& frame);

    /// Returns the line number of each row in the last frame.
    const std::vector<std::uint64_t>& frame_lines() const { return frame_lines_; }

    /// Warns with the total counts of the faults that were too many to show. Call `conclude` once, after reading.
    void conclude() const;

    const std::string& name() const { return layout_.file; }
    /// Returns the names and units of all the log's columns.
    std::vector<Column> columns() const;
    /// Returns the indexes into `columns()` of the columns that a frame holds.
    const std::vector<std::size_t>& used() const { return used_; }
    bool dates() const { return time_.dates; }
    const TextLayout& layout() const { return layout_; }
    const TimeColumns& time_columns() const { return time_; }
    const Conventions& conventions() const { return conventions_; }
    std::uint64_t skipped_rows() const { return skipped_rows_.count(); }
    double progress() const { return lines_.source().progress(); }

private:
    void choose_columns();
    bool read_row(const Line& line, Frame& frame, std::size_t row);
    void flag_failures(Column& column) const;
    std::string_view fault_in(const Line& line, Cells cells) const;
    void read_unusual_cell(std::string_view cell, std::size_t column, std::uint64_t line, double& value);
    void skip(const Line& line, Cells cells, std::string_view reason);

    TextRequest request_;
    Warn warn_;
    ByteSource start_;  ///< a copy of the source at its start, which Conventions uses to look ahead
    LineReader lines_;
    TextLayout layout_;
    TimeColumns time_;
    Conventions conventions_;
    RowClock clock_;
    CellSplitter splitter_;
    std::vector<std::size_t> used_;
    RowFilter filter_{layout_, time_, used_};
    PlainRows plain_rows_;
    std::vector<std::uint64_t> frame_lines_;
    std::uint64_t rows_ = 0;
    std::size_t last_width_ = 0;
    Tally skipped_rows_;
    std::string first_fault_;
    Tally unreadable_cells_;
};

}  // namespace cellflow
