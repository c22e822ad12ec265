#include "tasks/lib/formats/xlsx/sheet_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/packed/unpack.hpp"
#include "tasks/lib/formats/text/decimal.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"
#include "tasks/lib/formats/xlsx/xml_reader.hpp"

namespace cellflow::xlsx {
namespace {

/// "AB12" is in column 27, from 0.
std::size_t column_of(std::string_view reference) {
    std::size_t number = 0;
    for (std::size_t i = 0; i < reference.size() && i < 4 && reference[i] >= 'A' && reference[i] <= 'Z'; ++i)
        number = 26 * number + (reference[i] - 'A' + 1);
    return number - 1;
}

/// A count of days holds a time to about a microsecond. So a time that is close to a whole millisecond is that.
std::int64_t nanoseconds_in(double days) {
    const double microseconds = days * 86'400e6;
    const double milliseconds = std::round(microseconds / 1000);
    return std::abs(microseconds - 1000 * milliseconds) < 6 ? std::llround(milliseconds) * 1'000'000
                                                            : std::llround(microseconds) * 1000;
}

void append_clock(std::int64_t time_ns, std::string& text) {
    fmt::format_to(std::back_inserter(text), "{:02}:{:02}:{:02}", time_ns / hour_ns, time_ns / minute_ns % 60,
                   time_ns / second_ns % 60);
    if (time_ns % second_ns != 0) fmt::format_to(std::back_inserter(text), ".{:06}", time_ns % second_ns / 1000);
}

class SheetReader final : public ByteProducer, private XmlReader {
public:
    SheetReader(std::shared_ptr<const Workbook> workbook, const std::string& entry, char decimal_mark,
                std::shared_ptr<std::set<std::size_t>> columns_of_fractions, std::set<std::size_t> columns_in_per_cent)
        : XmlReader(workbook->archive.open(entry)),
          workbook_(std::move(workbook)),
          decimal_mark_(decimal_mark),
          columns_of_fractions_(std::move(columns_of_fractions)),
          columns_in_per_cent_(std::move(columns_in_per_cent)) {}

    void produce(std::string& bytes) override {
        lines_ = &bytes;
        for (const std::size_t size = bytes.size(); bytes.size() == size && read_piece();) continue;
    }

    double progress() const override { return source().progress(); }

private:
    void open_element(std::string_view name, Attributes attributes) override {
        if (name == "c") {
            const std::string_view reference = attributes["r"];
            column_ = reference.empty() ? next_column_ : column_of(reference);
            if (column_ < next_column_ || column_ >= 16384)
                refuse("{}:{}: the workbook's cells are out of order", source().name(), rows_ + 1);
            next_column_ = column_ + 1;
            type_ = attributes["t"];
            style_ = number_in(attributes["s"]);
            value_.clear();
            has_formula_ = false;
        } else if (name == "v" || (name == "t" && !is_phonetic_)) {
            text_ = &value_;
        } else if (name == "row") {
            begin_row(number_in(attributes["r"]));
        } else {
            has_formula_ |= name == "f";
            is_phonetic_ |= name == "rPh";
        }
    }

    void close_element(std::string_view name) override {
        text_ = nullptr;
        if (name == "c") {
            append_cell();
        } else if (name == "row") {
            (*lines_ += line_) += '\n';
            ++rows_;
            // Shared texts and empty cells can make a small sheet a very large text.
            check_unpacked_size(source().name(), cells_, written_ += line_.size());
            line_.clear();
        } else if (name == "rPh") {
            is_phonetic_ = false;
        }
    }

    void begin_row(std::size_t number) {
        constexpr std::size_t most_rows = 1 << 24;
        if (number > most_rows || (number != 0 && number <= rows_))
            refuse("{}: the workbook's row {} is out of order", source().name(), number);
        if (number > rows_ + 1) lines_->append(number - 1 - std::exchange(rows_, number - 1), '\n');
        next_column_ = tabs_ = 0;
    }

    void append_cell() {
        const bool is_unsaved = has_formula_ && value_.empty() && type_ != "str";
        if (value_.empty() && !is_unsaved) return;
        if (column_ > tabs_) line_.append(column_ - std::exchange(tabs_, column_), '\t');
        ++cells_;
        if (is_unsaved) {
            line_ += "formula with no saved value";
        } else if (type_.empty() || type_ == "n") {
            append_number();
        } else if (type_ == "s") {
            const std::optional<std::string> text = workbook_->strings.at(number_in(value_));
            if (!text) refuse("{}:{}: a cell refers to a text that the workbook lacks", source().name(), rows_ + 1);
            append_text(*text);
        } else {
            append_text(type_ == "e" ? "#ERROR!" : value_);
        }
        if (line_.size() > 1 << 20)
            refuse("{}:{}: the row is longer than the limit of 1 MiB", source().name(), rows_ + 1);
    }

    void append_text(std::string text) {
        constexpr std::size_t longest_cell = 2048;
        text.resize(std::min(text.size(), longest_cell));
        replace_all(text, "_x000D_", " ");
        std::ranges::replace_if(
            text, [](char c) { return c >= 0 && c < ' '; }, ' ');
        if (text.find('"') == text.npos) {
            line_ += text;
            return;
        }
        replace_all(text, "\"", "\"\"");
        line_ += "\"" + text + "\"";
    }

    void append_number() {
        const NumberStyle style = style_ < workbook_->styles.size() ? workbook_->styles[style_] : NumberStyle::plain;
        if (style == NumberStyle::per_cent) {
            take_per_cent_cell();
        } else if (double days = 0;
                   style != NumberStyle::plain && read_double(value_, '.', days) && days >= 0 && days < 80'000) {
            return append_time(days, style);
        }
        if (!std::ranges::all_of(value_, [](char c) { return starts_number(c) || c == 'e' || c == 'E'; }))
            return append_text(value_);
        const std::size_t point = value_.find('.');
        if (point != value_.npos) value_[point] = decimal_mark_;
        line_ += value_;
        // With a fourth decimal, the point of 1.234 cannot be taken for a mark of thousands.
        if (point != value_.npos && point + 4 == value_.size() && value_.find_first_of("eE") == value_.npos)
            line_ += '0';
    }

    /// A cell that shows "45%" holds 0.45. Under a heading in per cent it must be 45. Otherwise it stays a fraction.
    void take_per_cent_cell() {
        if (!columns_in_per_cent_.contains(column_)) {
            columns_of_fractions_->insert(column_);
        } else if (double fraction = 0; read_double(value_, '.', fraction)) {
            value_ = fmt::format("{:.15g}", 100 * fraction);
        }
    }

    void append_time(double days, NumberStyle style) {
        const std::int64_t time_ns = nanoseconds_in(days);
        // A format may hide a cell's date, and a time of day may have a date's format.
        if (style == NumberStyle::duration || days < (style == NumberStyle::time_of_day ? 4000 : 1))
            return append_clock(time_ns, line_);
        // Excel counts a 29 February 1900, which did not exist.
        const std::int64_t day = time_ns / day_ns - (workbook_->counts_from_1904 ? 24107 : days < 60 ? 25568 : 25569);
        const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
        fmt::format_to(std::back_inserter(line_), "{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()},
                       unsigned{date.day()});
        if (style != NumberStyle::date || time_ns % day_ns != 0) append_clock(time_ns % day_ns, line_ += 'T');
    }

    std::shared_ptr<const Workbook> workbook_;
    char decimal_mark_;
    std::shared_ptr<std::set<std::size_t>> columns_of_fractions_;
    std::set<std::size_t> columns_in_per_cent_;  ///< by their headings
    std::string* lines_ = nullptr;
    std::string line_;
    std::size_t rows_ = 0;
    std::size_t tabs_ = 0;
    std::size_t next_column_ = 0;
    std::uint64_t cells_ = 0;
    std::uint64_t written_ = 0;

    // The cell that is being read.
    std::size_t column_ = 0;
    std::string type_;
    std::size_t style_ = 0;
    std::string value_;
    bool has_formula_ = false;
    bool is_phonetic_ = false;
};

}  // namespace

ByteSource sheet_as_text(const std::shared_ptr<const Workbook>& workbook, const Workbook::Sheet& sheet,
                         TextRequest& request, const std::set<std::size_t>& columns_in_per_cent) {
    request.columns_of_fractions = std::make_shared<std::set<std::size_t>>();
    const auto make = [=, mark = request.settings.decimal.value_or('.'), fractions = request.columns_of_fractions] {
        return std::make_unique<SheetReader>(workbook, sheet.entry, mark, fractions, columns_in_per_cent);
    };
    return {make, workbook->archive.name() + (workbook->sheets.size() > 1 ? "[" + printable(sheet.name) + "]" : ""),
            true};
}

}  // namespace cellflow::xlsx
