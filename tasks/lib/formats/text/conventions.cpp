#include "tasks/lib/formats/text/conventions.hpp"

#include <fmt/format.h>

#include <bit>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

DateOrders valid_orders(const WrittenDate& date) {
    DateOrders valid = 0;
    for (const DateOrder order : date_orders) valid |= date.days(order) ? only(order) : 0;
    return valid;
}

DateOrder first_of(DateOrders orders) { return static_cast<DateOrder>(std::countr_zero(orders)); }

/// Returns the date orders that a column's unit allows. A header may give the date format as a unit: "Date
/// (dd/mm/yyyy)".
DateOrders orders_in_unit(const Heading& column) {
    const std::string unit = lowered(column.unit);
    if (unit.find("yy") == unit.npos) return any_date_order;
    return only(unit[0] == 'd'   ? DateOrder::day_first
                : unit[0] == 'm' ? DateOrder::month_first
                                 : DateOrder::year_first);
}

}  // namespace

Conventions::Conventions(const TextLayout& layout, const TimeColumns& time, const TextRequest& request,
                         const ByteSource& source, const Warn& warn)
    : layout_(&layout),
      time_(&time),
      request_(&request),
      warn_(&warn),
      marks_(layout.columns.size(), request.settings.decimal.value_or('\0')),
      has_whole_numbers_(layout.columns.size()) {
    if (time.column) {
        marks_[*time.column] = '\0';
        orders_ = orders_in_unit(layout.columns[time.date_column.value_or(*time.column)]);
    }
    if (request.settings.date_order) orders_ = only(*request.settings.date_order);
    if (source.can_restart()) ahead_.emplace(source, request.settings.encoding).rewind();
    // In a file, only the first rows are studied now. `look_ahead` reads further if these rows leave something
    // ambiguous.
    constexpr std::size_t first_rows = 100;
    CellSplitter splitter(layout.separator);
    for (std::size_t i = 0; i < layout.sample.size() && (i < first_rows || !ahead_); ++i) {
        learn(splitter.split(layout.sample[i].line()));
    }
}

void Conventions::learn(Cells cells) {
    if (cells.size() > marks_.size()) return;
    if (time_->kind == TimeColumns::Kind::number &&
        kind_of(cell_at(cells, time_->column.value_or(0))) != CellKind::number)
        return;
    if (time_->kind == TimeColumns::Kind::timestamp) {
        const auto stamp = read_timestamp(cell_at(cells, time_->date_column.value_or(time_->column.value_or(0))));
        if (!stamp) return;
        if (stamp->date) learn_order(*stamp->date);
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
        if (marks_[i] != '\0' || layout_->columns[i].kind == CellKind::text ||
            layout_->columns[i].kind == CellKind::timestamp)
            continue;
        const std::optional<MarkEvidence> evidence = mark_evidence(cells[i]);
        if (evidence) learn_mark(evidence->proven, i);
        if (evidence && evidence->doubtful == '\0') has_whole_numbers_[i] = true;
    }
}

void Conventions::learn_mark(char mark, std::size_t column) {
    marks_[column] = mark;
    seen_comma_ |= mark == ',';
    seen_point_ |= mark == '.' && column != time_->column;
}

void Conventions::learn_order(const WrittenDate& date) {
    const DateOrders remaining = orders_ & valid_orders(date);
    if (!std::has_single_bit(date.orders) && remaining != 0) orders_ = remaining;
}

void Conventions::look_ahead(const std::function<bool()>& settled) {
    CellSplitter splitter(layout_->separator);
    for (Line line; ahead_ && !settled();) {
        if (ahead_->next(line, true) != LineReader::Result::line) {
            ahead_.reset();
        } else if (line.number >= layout_->first_row_line) {
            learn(splitter.split(line));
        }
    }
}

/// Decides the column's decimal mark when a cell has the ambiguous mark `doubtful`. Returns '\0' if nothing decides it.
char Conventions::settle_mark(char doubtful, std::size_t column) {
    const bool is_point = doubtful == '.';
    const auto others_agree = [&] { return is_point ? seen_point_ && !seen_comma_ : seen_comma_ && !seen_point_; };
    look_ahead([&] { return marks_[column] != '\0' || others_agree(); });
    if (marks_[column] != '\0') return marks_[column];
    if (request_->settings.decimal) return *request_->settings.decimal;
    if (others_agree()) return doubtful;
    if (seen_point_ != seen_comma_) return column == time_->column ? '\0' : decimal_mark();
    if (!is_point || seen_comma_) return '\0';
    if (layout_->separator == ',' || (time_->column && marks_[*time_->column] == '.')) return '.';
    // With no evidence at all, a point is taken as the decimal mark, unless the point may group thousands. Grouping is
    // likely with semicolon separators, which go with decimal commas. Grouping is also likely in a column with whole
    // numbers, because a logger that writes 1.234 for a fraction writes 987.000 rather than 987.
    return layout_->separator == ';' || has_whole_numbers_[column] ? '\0' : '.';
}

std::optional<std::string> Conventions::number(std::string_view cell, std::size_t column, std::uint64_t line) {
    if (marks_[column] != '\0') return plain_number(cell, marks_[column]);
    const std::optional<MarkEvidence> evidence = mark_evidence(cell);
    if (!evidence) return std::nullopt;
    learn_mark(evidence->proven, column);
    if (evidence->doubtful != '\0' && (marks_[column] = settle_mark(evidence->doubtful, column)) == '\0') {
        refuse("{}:{}: the '{}' in '{}', in column '{}', could mark decimals or thousands: {} to \",\" or \".\"",
               layout_->file, line, evidence->doubtful, excerpt(cell), excerpt(layout_->columns[column].name),
               request_->advice("decimal"));
    }
    if (marks_[column] != '\0') return plain_number(cell, marks_[column]);
    auto plain = plain_number(cell, '.');
    return plain ? plain : plain_number(cell, ',');
}

void Conventions::settle_order(const WrittenDate& date, std::string_view cell, std::uint64_t line) {
    look_ahead([&] { return std::has_single_bit(orders_); });
    if (std::has_single_bit(orders_)) return;
    if (date.dotted && (orders_ & only(DateOrder::day_first)) != 0) {
        orders_ = only(DateOrder::day_first);
        (*warn_)(fmt::format(
            "{}:{}: '{}' is read with the day first, as dates with points are written; if that is wrong, {}",
            layout_->file, line, excerpt(cell), request_->advice("date_order")));
        return;
    }
    std::vector<std::string> choices;
    for (const DateOrder order : date_orders) {
        if ((orders_ & only(order)) != 0) choices.push_back(fmt::format("\"{}\"", name_of(order)));
    }
    refuse("{}:{}: the order of day and month in '{}' is ambiguous, and no other row settles it: {} to {}",
           layout_->file, line, excerpt(cell), request_->advice("date_order"), joined(choices, " or "));
}

std::optional<std::int64_t> Conventions::days(const WrittenDate& date, std::string_view cell, std::uint64_t line) {
    if (std::has_single_bit(date.orders)) return date.days(first_of(date.orders));
    if (!std::has_single_bit(orders_)) {
        if ((valid_orders(date) & orders_) == 0) return std::nullopt;
        learn_order(date);
        const bool same_either_way = date.numbers[0] == date.numbers[1] && (orders_ & only(DateOrder::year_first)) == 0;
        if (same_either_way) return date.days(first_of(orders_));
        settle_order(date, cell, line);
    }
    used_order_ = first_of(orders_);
    return date.days(first_of(orders_));
}

}  // namespace cellflow
