#include "tasks/lib/formats/log_description.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/log_file.hpp"
#include "tasks/lib/formats/text/text_log.hpp"

namespace cellflow {
namespace {

using Role = LogDescription::Column::Role;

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
    for (const auto& column : {time.date_column, time.column, time.fraction_column, time.am_pm_column}) {
        if (column) words += fmt::format("{}'{}'", words.empty() ? "" : " and ", log.layout().columns[*column].name);
    }
    if (time.kind == TimeColumns::Kind::number) return words + ", in " + time.unit_name;
    const std::optional<DateOrder> order = log.conventions().date_order();
    if (order) return fmt::format("{}, as dates, {}", words, name_of(*order));
    return words + (time.dates ? ", as dates" : ", as a clock with no date");
}

void add_values(const Column& values, LogDescription::Column& column, long double& sum) {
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

void add_times(const Frame& frame, LogDescription& description, std::int64_t& last_ns) {
    for (const std::int64_t time : frame.time_ns) {
        if (description.rows++ == 0) description.earliest_ns = description.latest_ns = last_ns = time;
        description.earliest_ns = std::min(description.earliest_ns, time);
        description.latest_ns = std::max(description.latest_ns, time);
        if (time < std::exchange(last_ns, time)) ++description.steps_back;
    }
}

void add_layout(const TextLog& log, LogDescription& description) {
    const TextLayout& layout = log.layout();
    description.encoding = layout.encoding;
    description.separator = separator_name(layout.separator);
    description.decimal_mark = log.conventions().decimal_mark();
    description.header_line = layout.header_line;
    description.units_line = layout.units_line;
    description.first_row_line = layout.first_row_line;
    description.skipped_rows = log.skipped_rows();
    if (description.timed) description.time = time_in_words(log);
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
        if (log.time_columns().includes(i) && description.columns[i].role != Role::numbers)
            description.columns[i].role = Role::time;
    }
}

void add_rows(LogReader& log, bool timed, LogDescription& description) {
    std::vector<long double> sums(log.used().size());
    std::int64_t last_ns = 0;
    for (const std::size_t i : log.used()) description.columns[i].role = Role::numbers;
    for (Frame frame; log.read(frame);) {
        if (timed == description.timed) add_times(frame, description, last_ns);
        for (std::size_t i = 0; i < frame.columns.size(); ++i)
            add_values(frame.columns[i], description.columns[log.used()[i]], sums[i]);
    }
    log.conclude();
}

}  // namespace

LogDescription describe_log(ByteSource source, const StreamSettings& settings, const Warn& warn) {
    LogFile file(std::move(source), {.settings = settings}, warn);
    LogDescription description{.format = joined(file.layers, ", which holds "),
                               .is_text = file.text && !file.request.is_workbook,
                               .has_header = file.text.has_value()};
    const auto readers = file.read_everything(warn, description.time);
    const LogReader& first = *readers[0].first;
    description.timed = readers[0].second;
    description.dates = first.dates();
    description.start_ns = first.start_ns();
    for (const Column& column : first.columns()) description.columns.push_back({column.name, column.unit});
    for (const auto& [reader, timed] : readers) add_rows(*reader, timed, description);
    if (const auto* text = dynamic_cast<const TextLog*>(&first)) add_layout(*text, description);
    if (!file.channels) return description;
    description.time = readers.size() > 1 ? "some channels have none" : "from the file";
    for (std::size_t i = 0; i < description.columns.size(); ++i) {
        const Channel& channel = file.channels->channels[i];
        if (!channel.is_text) description.columns[i].refusal = channel.refusal;
        if (!description.timed && description.columns[i].role == Role::numbers)
            description.time = file.channels->tables[channel.table].why_no_time;
    }
    return description;
}

}  // namespace cellflow
