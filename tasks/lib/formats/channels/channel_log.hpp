#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/lib/formats/channels/channel_file.hpp"
#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/formats/text/period_check.hpp"

namespace cellflow {

/// The channels of a binary log as one series of rows. The tables are merged by time, and rows of equal time are
/// joined. A channel has no sample in the rows of the other tables.
class ChannelLog final : public LogReader {
public:
    /// A request with no variables takes every readable channel that has a time; or, if it is not `timed`, every one
    /// that has none. Rows with no time are joined by their number. Throws InputError.
    ChannelLog(std::shared_ptr<ChannelFile> file, TextRequest request, Warn warn);

    bool read(Frame& frame) override;
    void conclude() const override;
    const std::string& name() const override { return file_->name; }
    std::vector<Column> columns() const override { return columns_; }
    const std::vector<std::size_t>& used() const override { return used_; }
    bool dates() const override { return dates_; }
    std::optional<LogStart> start() const override {
        return dates_ ? std::nullopt : start_of(*file_, request_.settings);
    }
    std::uint64_t line_of(std::size_t row) const override { return rows_before_frame_ + row + 1; }
    double progress() const override;

private:
    struct Cursor {
        std::unique_ptr<TableReader> reader;
        std::vector<std::size_t> places;  ///< of its columns in a frame
        bool has_time = false;
        TableRows rows;
        std::size_t next = 0;
        std::int64_t rows_read = 0;
        bool has_ended = false;
        std::optional<PeriodCheck> check;  ///< set if `period` stands in for times that the table has
        std::size_t agreeing_rows = 0;     ///< among `rows`, as `check` has found
    };

    void note_name_by_number(const std::string& variable, std::size_t index);
    void use_variable(const std::string& variable);
    void use_every_channel();
    void open_tables();
    bool has_row(Cursor& cursor);
    void copy_rows(Cursor& cursor, std::size_t count, Frame& frame, std::size_t first_row) const;
    void flag_samples(Frame& frame) const;

    std::shared_ptr<ChannelFile> file_;
    TextRequest request_;
    Warn warn_;
    std::vector<Column> columns_;  ///< one for each channel
    std::vector<std::size_t> used_;
    std::vector<Cursor> cursors_;
    bool dates_ = false;
    std::uint64_t rows_before_frame_ = 0;
    std::uint64_t rows_ = 0;
    std::uint64_t rows_without_time_ = 0;
};

}  // namespace cellflow
