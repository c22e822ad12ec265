#include "tasks/lib/formats/text/text_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"

namespace cellflow {
namespace {

/// If this many rows are unreadable before the first readable row, the layout is taken to be wrong.
constexpr std::uint64_t max_skipped_at_first = 1000;

void raise_flag(Column& column, std::size_t row, Flags flags) {
    column.values[row] = no_value;
    column.flags.resize(column.values.size());
    column.flags[row] = flags;
}

void resize_rows(Frame& frame, std::size_t rows) {
    frame.time_ns.resize(rows);
    for (Column& column : frame.columns) {
        column.values.resize(rows);
        if (!column.flags.empty()) column.flags.resize(rows);
    }
}

}  // namespace

TextLog::TextLog(ByteSource source, TextRequest request, Warn warn)
    : request_(std::move(request)),
      warn_(std::move(warn)),
      start_(source),
      lines_(std::move(source), request_.settings.encoding),
      layout_(find_layout(lines_, request_, warn_)),
      time_(find_time_columns(layout_, request_, warn_)),
      conventions_(layout_, time_, request_, start_, warn_),
      clock_(layout_, time_, request_, conventions_, warn_),
      splitter_(layout_.separator) {
    choose_columns();
    if (auto logged = find_logged_time_columns(layout_, request_)) logged_.emplace(*this, std::move(*logged));
    if (!logged_) plain_rows_ = PlainRows(layout_, used_, time_, conventions_, clock_);
    filter_.study_rows();
    layout_.sample = {};
}

TextLog::LoggedTimes::LoggedTimes(const TextLog& log, TimeColumns time)
    : columns(std::move(time)),
      conventions(log.layout_, columns, log.request_, log.start_, ignore),
      clock(log.layout_, columns, log.request_, conventions, ignore),
      check(log.name(), log.request_.stream, log.warn_) {}

void TextLog::read_logged_time(Cells cells, std::uint64_t line) {
    try {
        std::int64_t time_ns = 0;
        logged_->time_ns.push_back(logged_->clock.read(cells, line, time_ns) ? time_ns : no_time);
    } catch (const InputError&) {
        logged_.reset();  // times that are ambiguous can check nothing
    }
}

void TextLog::check_period(Frame& frame) {
    const std::size_t agreeing_rows = logged_->check.take(logged_->time_ns, frame.time_ns);
    logged_->time_ns.clear();
    for (Column& column : frame.columns) {
        if (agreeing_rows < frame.rows()) column.flags.resize(frame.rows());
        for (std::size_t row = agreeing_rows; row < frame.rows(); ++row)
            column.flags[row] |= flag_if(column.flags[row] == 0, flag::clock);
    }
}

void TextLog::choose_columns() {
    std::map<std::size_t, std::string> variables_by_column;
    for (const std::string& variable : request_.variables) {
        const std::optional<std::size_t> found = find_column(layout_, variable, request_);
        if (!found) continue;
        const std::string& first = variables_by_column.try_emplace(*found, variable).first->second;
        if (!same_name(first, variable))
            refuse("{}: '{}' and '{}' are the same column; use one name for it", name(), printable(first),
                   printable(variable));
    }
    for (const auto& [index, variable] : variables_by_column) {
        used_.push_back(index);
        LayoutColumn& column = layout_.columns[index];
        if (same_name(column.name, variable)) continue;
        if (variable.starts_with('#'))
            names_by_number_[variable] = column.longer_names.empty() ? column.name : column.longer_names[0];
        // The column takes the name by which it is requested. In a whole heading, such as "p (inlet)", the text in
        // brackets stays the unit only if it is a known unit.
        if (same_name(column.whole, variable) && !find_unit(column.unit)) column.unit.clear();
        column.name = same_name(column.whole, variable) ? column.whole : variable;
    }
    for (std::size_t i = 0; i < layout_.columns.size() && (request_.variables.empty() || request_.every_column); ++i) {
        const LayoutColumn& column = layout_.columns[i];
        const bool numeric = column.kind == CellKind::number || column.kind == CellKind::empty;
        if (numeric && !column.name.empty() && !time_.includes(i) && std::ranges::count(used_, i) == 0)
            used_.push_back(i);
    }
    std::ranges::sort(used_);
    for (const std::size_t i : used_) {
        if (std::max(layout_.columns[i].name.size(), layout_.columns[i].unit.size()) <= longest_name) continue;
        refuse("{}: the name or unit of column {} is longer than the limit of {} bytes", name(), i + 1, longest_name);
    }
}

std::vector<Column> TextLog::columns() const {
    std::vector<Column> columns;
    columns.reserve(layout_.columns.size());
    for (const Heading& column : layout_.columns) columns.push_back({.name = column.name, .unit = column.unit});
    return columns;
}

bool TextLog::has_local_dates() const {
    const StreamSettings& settings = request_.settings;
    if (!time_.dates || settings.utc_offset_ns || !settings.time_zone.empty()) return false;
    return std::ranges::none_of(layout_.columns[time_.column.value()].examples, [](const std::string& text) {
        return read_timestamp(text).value_or(Timestamp{}).utc_offset_ns.has_value();
    });
}

std::size_t TextLog::begin_frame(Frame& frame) const {
    frame = {.time_ns = std::move(frame.time_ns),
             .columns = std::move(frame.columns),
             .dates = time_.dates,
             .applied_offset_ns = request_.settings.time_offset_ns};
    frame.columns.resize(used_.size());
    for (std::size_t i = 0; i < used_.size(); ++i) {
        frame.columns[i].name = layout_.columns[used_[i]].name;
        frame.columns[i].unit = layout_.columns[used_[i]].unit;
        frame.columns[i].flags.clear();
    }
    // The values may use only half of `max_frame_bytes`, which leaves room for the frame's flags and names.
    return std::min(max_frame_rows, max_frame_bytes / 2 / sizeof(double) / (used_.size() + 1));
}

bool TextLog::read(Frame& frame) {
    const std::size_t max_rows = begin_frame(frame);
    resize_rows(frame, max_rows);
    frame_lines_.clear();
    std::size_t rows = 0;
    for (Line line; rows < max_rows && lines_.next(line, rows == 0) == LineReader::Result::line;) {
        if (line.number < layout_.first_row_line) continue;
        if (plain_rows_.read(line, frame, rows)) {
            last_width_ = layout_.columns.size();
        } else if (!read_row(line, frame, rows)) {
            continue;
        }
        frame_lines_.push_back(line.number);
        ++rows;
        ++rows_;
    }
    resize_rows(frame, rows);
    if (rows > 0 && !used_.empty()) last_value_ = frame.columns.back().values.back();
    for (Column& column : frame.columns) flag_failures(column);
    if (logged_) check_period(frame);
    if (rows_ == 0 && skipped_rows() > 0) refuse("{}; no other row can be read either", first_fault_);
    return rows > 0;
}

bool TextLog::read_row(const Line& line, Frame& frame, std::size_t row) {
    const Cells cells = splitter_.split(line);
    if (cells.empty()) return false;
    // If the first column is the time, this check is not needed: a remark is skipped because its time cannot be read.
    if (time_.column != 0 && filter_.is_remark(line, cells)) {
        skip(line, cells, "it is not data");
        return false;
    }
    const double value_before = row > 0 && !used_.empty() ? frame.columns.back().values[row - 1] : last_value_;
    if (const std::string_view fault = fault_in(line, cells, value_before); !fault.empty()) {
        clock_.skip();
        skip(line, cells, fault);
        return false;
    }
    if (!clock_.read(cells, line.number, frame.time_ns[row])) {
        skip(line, cells, "its time cannot be read");
        return false;
    }
    for (std::size_t i = 0; i < used_.size(); ++i) {
        const std::string_view cell = cell_at(cells, used_[i]);
        double& value = frame.columns[i].values[row];
        if (cell.empty()) {
            raise_flag(frame.columns[i], row, flag::no_sample);
        } else if (!read_double(cell, conventions_.decimal_mark(used_[i]), value)) {
            read_unusual_cell(cell, used_[i], line.number, value);
        }
    }
    if (logged_) read_logged_time(cells, line.number);
    last_width_ = cells.size();
    return true;
}

void TextLog::flag_failures(Column& column) const {
    for (std::size_t row = 0; row < column.values.size(); ++row) {
        if (is_failed_reading(column.values[row], request_.settings.failed_values) && column.flags_at(row) == 0)
            raise_flag(column, row, flag::invalid);
    }
}

/// Returns the reason why a row cannot be trusted, or an empty string if the row is sound.
std::string_view TextLog::fault_in(const Line& line, Cells cells, double value_before) const {
    if (splitter_.quote_left_open() && cells.size() < layout_.columns.size()) return "a quote in it is not closed";
    const bool ends_in_a_cell = !line.terminated && cells.back().end() == line.text.end();
    const bool is_cut_off =
        ends_in_a_cell && (cells.size() < last_width_ || filter_.has_lost_digits(cells, value_before));
    return is_cut_off ? "it is cut off" : filter_.width_error(line, cells);
}

void TextLog::read_unusual_cell(std::string_view cell, std::size_t column, std::uint64_t line, double& value) {
    value = no_value;
    if (is_failure_mark(cell)) return;
    const std::optional<std::string> plain = conventions_.number(cell, column, line);
    if ((plain && read_double(*plain, '.', value)) || !unreadable_cells_.add()) return;
    const bool other_mark = mark_evidence(cell).has_value();
    warn_(fmt::format("{}:{}: '{}' in column '{}' {}, and is a bad sample", name(), line, excerpt(cell),
                      excerpt(layout_.columns[column].name),
                      other_mark ? "does not have the column's decimal mark" : "is not a number"));
}

void TextLog::skip(const Line& line, Cells cells, std::string_view reason) {
    if (filter_.repeats_head(line, cells)) return;
    if (filter_.looks_like_data(cells)) {
        if (std::exchange(rows_before_lost_lines_, rows_) != rows_) lost_.lines_at_end = 0;
        ++(rows_ == 0 ? lost_.lines_at_start : lost_.lines_at_end);
    }
    if (skipped_rows_.add()) {
        const std::string fault =
            fmt::format("{}:{}: skipped '{}': {}", name(), line.number, excerpt(line.text), reason);
        if (first_fault_.empty()) first_fault_ = fault;
        warn_(fault);
    }
    if (rows_ == 0 && skipped_rows() == max_skipped_at_first) {
        refuse("{}; none of the first {} rows can be read", first_fault_, max_skipped_at_first);
    }
}

LostEnds TextLog::lost_ends() const {
    return {lost_.lines_at_start, rows_before_lost_lines_ == rows_ ? lost_.lines_at_end : 0};
}

void TextLog::conclude() const {
    if (rows_ == 0) warn_(fmt::format("{} has no rows", name()));
    if (skipped_rows_.has_unshown()) warn_(fmt::format("{}: {} rows were skipped in all", name(), skipped_rows()));
    if (unreadable_cells_.has_unshown()) {
        warn_(fmt::format("{}: {} cells in all could not be read, and are bad samples", name(),
                          unreadable_cells_.count()));
    }
}

}  // namespace cellflow
