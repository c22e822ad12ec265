#include "tasks/lib/formats/text/plain_row.hpp"

#include <algorithm>

namespace cellflow {

PlainRows::PlainRows(const TextLayout& layout, const std::vector<std::size_t>& used, const TimeColumns& time,
                     const Conventions& conventions, RowClock& clock)
    : separator_(layout.separator),
      time_cells_(layout.columns.size()),
      numeric_width_(layout.numeric_width()),
      time_is_number_(time.kind == TimeColumns::Kind::number),
      time_is_first_(time.column == 0),
      conventions_(&conventions),
      clock_(&clock) {
    const bool separator_in_numbers = std::string_view("0123456789+-.eE").find(separator_) != std::string_view::npos;
    const bool time_is_used = std::ranges::any_of(used, [&](std::size_t i) { return time.includes(i); });
    if (separator_ == blanks || separator_in_numbers || time_is_used || (time_is_number_ && time.fraction_column))
        return;
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
        roles_.push_back(!time.includes(i) ? Role::unused : time_is_number_ ? Role::time_number : Role::time_text);
    }
    for (const std::size_t i : used) roles_[i] = Role::value;
}

bool PlainRows::read(const Line& line, Frame& frame, std::size_t row) {
    if (roles_.empty() || line.has_quotes || line.text.empty() || !line.terminated) return false;
    const char* at = line.text.data();
    const char* const end = at + line.text.size();
    // A line that does not start with a number may be a comment or a line of totals.
    if (!time_is_first_ && !starts_number(*at)) return false;
    const char separator = separator_;
    Column* column = frame.columns.data();
    Decimal time;
    for (std::size_t i = 0, width = roles_.size(); i < width; ++i) {
        if (i > 0 && (at == end || *at++ != separator)) return false;
        while (at != end && *at == ' ') ++at;
        const char* const start = at;
        const Role role = roles_[i];
        if (role == Role::unused || role == Role::time_text) {
            // If the last column of numbers has none, two earlier cells may have run together.
            if (i + 1 == numeric_width_ && (at == end || !starts_number(*at))) return false;
            at = std::find(at, end, separator);
            time_cells_[i] = {start, at};
            continue;
        }
        const char mark = conventions_->decimal_mark(i);
        Decimal number;
        if (mark == separator || !scan_decimal(at, end, mark, number)) return false;
        if (role == Role::time_number) {
            time = number;
        } else {
            column++->values[row] = nearest_double(number, {start, at});
        }
    }
    if (at != end && (*at != separator || at + 1 != end)) return false;
    return time_is_number_ ? clock_->read(time, frame.time_ns[row])
                           : clock_->read(time_cells_, line.number, frame.time_ns[row]);
}

}  // namespace cellflow
