#include "tasks/lib/formats/text/text_description.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/error.hpp"
#include "tasks/lib/formats/text/text_log.hpp"

namespace cellflow {
namespace {

using Role = TextDescription::Column::Role;

std::string separator_name(char separator) {
    switch (separator) {
        case ',': return "comma";
        case ';': return "semicolon";
        case '\t': return "tab";
        case blanks: return "blanks";
        default: return {'\'', separator, '\''};
    }
}

std::string time_in_words(const TextLog& log) {
    const TimeColumns& time = log.time_columns();
    if (!time.column) return "from the period";
    std::string words;
    for (const auto& column : {time.date_column, time.column, time.millisecond_column}) {
        if (column) words += fmt::format("{}'{}'", words.empty() ? "" : " and ", log.layout().columns[*column].name);
    }
    if (time.kind == TimeColumns::Kind::number) return words + ", in " + time.unit_name;
    const std::optional<DateOrder> order = log.conventions().date_order();
    if (order) return fmt::format("{}, as dates, {}", words, name_of(*order));
    return words + (time.dates ? ", as dates" : ", as a clock with no date");
}

void add_values(const Column& values, TextDescription::Column& column, long double& sum) {
    for (std::size_t row = 0; row < values.values.size(); ++row) {
        if (values.flags_at(row) != 0) {
            ++(is_bad(values.flags[row]) ? column.bad : column.empty);
            continue;
        }
        ++column.samples;
        sum += values.values[row];
        column.least = std::fmin(column.least, values.values[row]);
        column.greatest = std::fmax(column.greatest, values.values[row]);
    }
    if (column.samples > 0) column.mean = static_cast<double>(sum / static_cast<long double>(column.samples));
}

void add_times(const Frame& frame, TextDescription& description, std::int64_t& last_ns) {
    for (const std::int64_t time : frame.time_ns) {
        if (description.rows++ == 0) description.earliest_ns = description.latest_ns = last_ns = time;
        description.earliest_ns = std::min(description.earliest_ns, time);
        description.latest_ns = std::max(description.latest_ns, time);
        if (time < std::exchange(last_ns, time)) ++description.steps_back;
    }
}

TextDescription describe_as(const ByteSource& source, const TextRequest& request, const Warn& warn) {
    // Warnings are held until the end, because a failed attempt is repeated without times and would warn twice.
    std::vector<std::string> warnings;
    TextLog log(source, request, [&](const std::string& warning) { warnings.push_back(warning); });
    const TextLayout& layout = log.layout();
    TextDescription description{.encoding = layout.encoding,
                                .separator = separator_name(layout.separator),
                                .header_line = layout.header_line,
                                .units_line = layout.units_line,
                                .first_row_line = layout.first_row_line,
                                .timed = request.timed,
                                .dates = log.dates()};
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
        const Role role = log.time_columns().includes(i) ? Role::time : Role::text;
        description.columns.push_back({layout.columns[i].name, layout.columns[i].unit, role});
    }
    for (const std::size_t i : log.used()) description.columns[i].role = Role::numbers;

    std::vector<long double> sums(log.used().size());
    std::int64_t last_ns = 0;
    for (Frame frame; log.read(frame);) {
        add_times(frame, description, last_ns);
        for (std::size_t i = 0; i < sums.size(); ++i)
            add_values(frame.columns[i], description.columns[log.used()[i]], sums[i]);
    }
    log.conclude();
    for (const std::string& warning : warnings) warn(warning);
    description.decimal_mark = log.conventions().decimal_mark();
    description.time = time_in_words(log);
    description.skipped_rows = log.skipped_rows();
    return description;
}

}  // namespace

TextDescription describe_text_log(const ByteSource& source, const StreamSettings& settings, const Warn& warn) {
    try {
        return describe_as(source, {.settings = settings}, warn);
    } catch (const InputError& error) {
        if (!source.seekable()) throw;
        TextDescription description = describe_as(source, {.settings = settings, .timed = false}, warn);
        description.time = error.what();
        return description;
    }
}

}  // namespace cellflow
