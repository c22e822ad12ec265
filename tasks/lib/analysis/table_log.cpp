#include "tasks/lib/analysis/table_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <string>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/analysis/table_text.hpp"
#include "tasks/lib/formats/text/text_log.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

/// The time that the number's shortest digits stand for, as in a text log.
std::int64_t nanoseconds_of(double number, const TimeUnit& unit, double unit_ns) {
    // Within this size the product is less than a quarter of a nanosecond from the digits' value.
    constexpr double largest_exact_ns = 5e14;
    const double product = number * unit_ns;
    if (std::abs(product) < largest_exact_ns) {
        const auto nearest = static_cast<std::int64_t>(product + std::copysign(0.5, product));
        if (std::abs(product - static_cast<double>(nearest)) < 0.25) return nearest;
    }
    std::array<char, longest_number_text> text{};
    Decimal digits;
    return read_decimal({text.data(), write_number(text.data(), number)}, '.', digits) ? unit.nanoseconds(digits)
                                                                                       : no_time;
}

/// Reads a table by the rules of a text log. The text of its first rows gives the layout. Then numbers and times are
/// taken straight from the arrays. Only a table that needs more rules, such as one with numbers stored as text or with
/// a missing time, is read as text to its end.
class TableLog final : public LogReader {
public:
    TableLog(TableText table, TextRequest request, const Warn& warn)
        : table_(std::move(table)), request_(std::move(request)) {
        constexpr std::size_t rows_for_layout = 2000;
        request_.settings = TableText::own_settings(request_.settings);
        open_text(rows_for_layout, [](const std::string&) {});
        reads_arrays_ = has_plain_times() && std::ranges::all_of(used(), [&](std::size_t i) { return numbers_at(i); });
        open_text(reads_arrays_ ? rows_for_layout : table_.rows, warn);
        names_by_number_ = log_->names_by_number();
        warn_of_slower_channels(warn);
    }

    bool read(Frame& frame) override {
        if (!reads_arrays_) return log_->read(frame);
        first_row_ = next_row_;
        next_row_ = std::min(table_.rows, first_row_ + log_->begin_frame(frame));
        read_times(frame.time_ns);
        for (std::size_t k = 0; k < frame.columns.size(); ++k) read_values(used()[k], frame.columns[k]);
        return next_row_ > first_row_;
    }

    void conclude() const override {
        if (!reads_arrays_) log_->conclude();
    }
    LostEnds lost_ends() const override { return log_->lost_ends(); }
    const std::string& name() const override { return table_.name; }
    std::vector<Column> columns() const override { return log_->columns(); }
    const std::vector<std::size_t>& used() const override { return log_->used(); }
    bool dates() const override { return log_->dates(); }
    bool has_local_dates() const override { return log_->has_local_dates(); }
    std::uint64_t line_of(std::size_t row) const override {
        return reads_arrays_ ? log_->layout().first_row_line + first_row_ + row : log_->line_of(row);
    }
    double progress() const override {
        return reads_arrays_ ? static_cast<double>(next_row_) / static_cast<double>(table_.rows) : log_->progress();
    }

private:
    void open_text(std::size_t rows, const Warn& warn) {
        log_.reset();
        text_ = table_.text(rows);
        log_ = std::make_unique<TextLog>(ByteSource(text_, table_.name), request_, warn);
    }

    void warn_of_slower_channels(const Warn& warn) const {
        std::vector<std::string> headings;
        for (const std::size_t i : used()) {
            if (i < table_.is_slower.size() && (table_.is_slower[i] || table_.is_joined[i]))
                headings.push_back(printable(table_.table->columns[i].heading));
        }
        if (headings.empty()) return;
        warn(fmt::format(
            "{}: the table has slower channels, so NaN is taken as no sample, and not as a bad sample, in: {}",
            table_.name, joined(headings)));
    }

    const DataTable::Numbers* numbers_at(std::size_t column) const {
        return std::get_if<DataTable::Numbers>(&table_.table->columns[column].cells);
    }

    double unit_ns() const {
        const TimeUnit& unit = log_->time_columns().unit;
        return static_cast<double>(unit.multiple) * std::pow(10.0, unit.exponent);
    }

    /// Whether the text begins as the table does, and every row has a time that needs no further rule.
    bool has_plain_times() const {
        const TimeColumns& time = log_->time_columns();
        const StreamSettings& settings = request_.settings;
        if (table_.rows == 0 || log_->layout().first_row_line != 2) return false;
        if (log_->layout().columns.size() != table_.table->columns.size()) return false;
        const double limit_ns =
            0.99 * static_cast<double>(latest_time_ns) - std::abs(static_cast<double>(settings.time_offset_ns));
        if (time.kind == TimeColumns::Kind::period) {
            const auto end_ns = static_cast<double>(table_.rows) * static_cast<double>(settings.period_ns.value_or(0));
            return !find_logged_time_columns(log_->layout(), request_) && end_ns < limit_ns;
        }
        if (!time.column || time.date_column || time.fraction_column || time.am_pm_column) return false;
        const auto all_within = [](const auto& values, double limit) {
            return std::ranges::all_of(values,
                                       [&](auto value) { return std::abs(static_cast<double>(value)) < limit; });
        };
        if (const auto* numbers = numbers_at(*time.column)) return all_within(*numbers, limit_ns / unit_ns());
        const auto* times = std::get_if<DataTable::Times>(&table_.table->columns[*time.column].cells);
        if (times == nullptr || !all_within(times->nanoseconds, limit_ns)) return false;
        if (times->kind == DataTable::Times::Kind::seconds) return unit_ns() == 1e9;
        return times->kind == DataTable::Times::Kind::utc_dates || settings.time_zone.empty();
    }

    void read_times(std::vector<std::int64_t>& times_ns) const {
        const TimeColumns& time = log_->time_columns();
        std::int64_t offset_ns = request_.settings.time_offset_ns;
        const auto fill = [&](const auto& time_of_row) {
            times_ns.resize(next_row_ - first_row_);
            for (std::size_t row = first_row_; row < next_row_; ++row)
                times_ns[row - first_row_] = time_of_row(row) + offset_ns;
        };
        if (!time.column) {
            fill([&](std::size_t row) { return time_by_period(time.period, static_cast<std::int64_t>(row)).value(); });
        } else if (const auto* numbers = numbers_at(*time.column)) {
            fill([&, scale = unit_ns()](std::size_t row) { return nanoseconds_of((*numbers)[row], time.unit, scale); });
        } else {
            const auto& times = std::get<DataTable::Times>(table_.table->columns[*time.column].cells);
            if (times.kind == DataTable::Times::Kind::local_dates)
                offset_ns -= request_.settings.utc_offset_ns.value_or(0);
            fill([&](std::size_t row) { return times.nanoseconds[row]; });
        }
    }

    void read_values(std::size_t index, Column& column) const {
        const double* numbers = numbers_at(index)->data();
        column.values.assign(numbers + first_row_, numbers + next_row_);
        for (std::size_t row = 0; row < column.values.size(); ++row) {
            double& value = column.values[row];
            if (!is_failed_reading(value, request_.settings.failed_values)) continue;
            column.flags.resize(column.values.size());
            column.flags[row] = table_.is_no_sample(index, first_row_ + row) ? flag::no_sample : flag::invalid;
            value = no_value;
        }
    }

    TableText table_;
    TextRequest request_;
    std::string text_;
    std::unique_ptr<TextLog> log_;
    bool reads_arrays_ = false;
    std::size_t first_row_ = 0;  ///< of the last frame
    std::size_t next_row_ = 0;
};

}  // namespace

std::vector<MemoryLog> logs_in_memory(const LogRequest& request) {
    if (request.files.empty() && request.tables.empty()) refuse("give at least one log");
    std::vector<MemoryLog> logs;
    for (const auto& [stream, table] : request.tables) {
        const TableText text(stream, table);
        logs.push_back({stream, text.name, [text](TextRequest wanted, const Warn& own_warn) {
                            return std::make_unique<TableLog>(text, std::move(wanted), own_warn);
                        }});
    }
    return logs;
}

}  // namespace cellflow
