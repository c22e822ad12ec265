#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "tasks/lib/formats/text/time_columns.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"

namespace cellflow {

/// A log's decimal marks and its order of day and month. A cell that leaves one in doubt is settled by the other rows:
/// first by those of the sample, then, in a file, by looking ahead as far as it takes.
class Conventions {
public:
    /// All but the source must outlive this.
    Conventions(const Layout& layout, const TimeColumns& time, const TextRequest& request, const ByteSource& source,
                const Warn& warn);

    /// '\0' while it is not known.
    char decimal_mark(std::size_t column) const { return marks_[column]; }

    /// That of the file as a whole, as far as it is known.
    char decimal_mark() const { return request_->settings.decimal.value_or(seen_comma_ ? ',' : '.'); }

    /// The cell's number in plain form, if it holds one. Throws InputError if nothing settles its meaning.
    std::optional<std::string> number(std::string_view cell, std::size_t column, std::uint64_t line);

    /// Since 1970, if it is a date in this log's order. Throws InputError if nothing settles that order.
    std::optional<std::int64_t> days(const WrittenDate& date, std::string_view cell, std::uint64_t line);

    /// Once a date has needed one.
    std::optional<DateOrder> date_order() const { return used_order_; }

private:
    void learn(Cells cells);
    void learn_mark(char mark, std::size_t column);
    void learn_order(const WrittenDate& date);
    void look_ahead(const std::function<bool()>& settled);
    char settle_mark(char doubtful, std::size_t column);
    void settle_order(const WrittenDate& date, std::string_view cell, std::uint64_t line);

    const Layout* layout_;
    const TimeColumns* time_;
    const TextRequest* request_;
    const Warn* warn_;
    std::optional<LineReader> ahead_;  ///< none for a pipe, and once the end has been seen
    std::vector<char> marks_;
    std::vector<bool> has_whole_numbers_;
    bool seen_point_ = false;  ///< in a column of values, since a point in the time is common beside decimal commas
    bool seen_comma_ = false;
    DateOrders orders_ = any_date_order;
    std::optional<DateOrder> used_order_;
};

}  // namespace cellflow
