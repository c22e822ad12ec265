#pragma once

#include <string>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/formats/text/period_check.hpp"
#include "tasks/lib/formats/text/plain_row.hpp"
#include "tasks/lib/formats/text/row_filter.hpp"

namespace cellflow {

/// A delimited text file, as a logger or a spreadsheet saved it, read as frames in file order.
class TextLog final : public LogReader {
public:
    /// Finds the layout. The constructor and `read` throw InputError if the log has no table or is ambiguous.
    TextLog(ByteSource source, TextRequest request, Warn warn);
    TextLog(const TextLog&) = delete;
    TextLog& operator=(const TextLog&) = delete;

    bool read(Frame& frame) override;
    void conclude() const override;
    LostEnds lost_ends() const override;
    const std::string& name() const override { return layout_.file; }
    std::vector<Column> columns() const override;
    const std::vector<std::size_t>& used() const override { return used_; }
    bool dates() const override { return time_.dates; }
    bool has_local_dates() const override;
    std::uint64_t line_of(std::size_t row) const override { return frame_lines_[row]; }
    double progress() const override { return lines_.source().progress(); }

    /// Gives the frame the used columns, for the caller to fill. Returns the most rows that it may have.
    std::size_t begin_frame(Frame& frame) const;

    const TextLayout& layout() const { return layout_; }
    const TimeColumns& time_columns() const { return time_; }
    const Conventions& conventions() const { return conventions_; }
    std::uint64_t skipped_rows() const { return skipped_rows_.count(); }

private:
    /// The log's own times, where `period` gives the rows theirs.
    struct LoggedTimes {
        LoggedTimes(const TextLog& log, TimeColumns time);

        Warn ignore = [](const std::string&) {};
        TimeColumns columns;
        Conventions conventions;
        RowClock clock;
        PeriodCheck check;
        std::vector<std::int64_t> time_ns;  ///< of the current frame's rows
    };

    void choose_columns();
    void read_logged_time(Cells cells, std::uint64_t line);
    void check_period(Frame& frame);
    bool read_row(const Line& line, Frame& frame, std::size_t row);
    void flag_failures(Column& column) const;
    std::string_view fault_in(const Line& line, Cells cells, double value_before) const;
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
    std::optional<LoggedTimes> logged_;
    std::vector<std::uint64_t> frame_lines_;
    std::uint64_t rows_ = 0;
    std::size_t last_width_ = 0;
    Tally skipped_rows_;
    std::string first_fault_;
    LostEnds lost_;  ///< its end is the last run of lost lines, which later rows may follow
    std::uint64_t rows_before_lost_lines_ = 0;
    double last_value_ = 0;  ///< of the last used column, in the last row of the frame before
    Tally unreadable_cells_;
};

}  // namespace cellflow
