#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "tasks/lib/formats/text/time_columns.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"

namespace cellflow {

/// Finds a log's decimal marks and its order of day and month. If a cell is ambiguous, the other rows decide: first the
/// sample rows, and then, in a file, as many later rows as are needed.
class Conventions {
public:
    /// All arguments except `source` must outlive this object.
    Conventions(const TextLayout& layout, const TimeColumns& time, const TextRequest& request, const ByteSource& source,
                const Warn& warn);

    /// Returns the column's decimal mark, or '\0' while the mark is not known.
    char decimal_mark(std::size_t column) const { return marks_[column]; }

    /// Returns the decimal mark of the file as a whole, judged from the rows seen so far.
    char decimal_mark() const { return request_->settings.decimal.value_or(seen_comma_ ? ',' : '.'); }

    /// Returns the cell's number in plain form, or nothing if the cell holds no number. Throws InputError if the
    /// decimal mark stays ambiguous.
    std::optional<std::string> number(std::string_view cell, std::size_t column, std::uint64_t line);

    /// Returns the days since 1970, or nothing if `date` is not valid in this log's date order. Throws InputError if
    /// the date order stays ambiguous.
    std::optional<std::int64_t> days(const WrittenDate& date, std::string_view cell, std::uint64_t line);

    /// Returns the date order in use, or nothing until a date with more than one possible order has been read.
    std::optional<DateOrder> date_order() const { return used_order_; }

private:
    void learn(Cells cells);
    void learn_mark(char mark, std::size_t column);
    void learn_order(const WrittenDate& date);
    void look_ahead(const std::function<bool()>& settled);
    char settle_mark(char doubtful, std::size_t column);
    void settle_order(const WrittenDate& date, std::string_view cell, std::uint64_t line);

    const TextLayout* layout_;
    const TimeColumns* time_;
    const TextRequest* request_;
    const Warn* warn_;
    /// The reader for looking ahead; empty for a pipe, and after the end of the file.
    std::optional<LineReader> ahead_;
    std::vector<char> marks_;
    std::vector<bool> has_whole_numbers_;
    /// Whether a decimal point was seen in a column of values. The time column does not count, because logs with
    /// decimal commas often have a point in the time.
    bool seen_point_ = false;
    bool seen_comma_ = false;
    DateOrders orders_ = any_date_order;
    std::optional<DateOrder> used_order_;
};

}  // namespace cellflow
