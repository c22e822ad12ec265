#include "tasks/lib/formats/log_description.hpp"

#include <fmt/format.h>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/channels/channel_description.hpp"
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

void add_rows(LogReader& log, LogDescription& description) {
    std::optional<std::int64_t> last_ns;
    for (const std::size_t i : log.used()) description.columns[i].role = Role::numbers;
    for (Frame frame; log.read(frame);) {
        for (const std::int64_t time_ns : frame.time_ns) description.add_time(time_ns, last_ns);
        for (std::size_t i = 0; i < frame.columns.size(); ++i) {
            for (std::size_t row = 0; row < frame.rows(); ++row)
                description.columns[log.used()[i]].add(frame.columns[i].values[row], frame.columns[i].flags_at(row));
        }
    }
    log.conclude();
}

}  // namespace

LogDescription describe_log(ByteSource source, const StreamSettings& settings, const Warn& warn) {
    LogFile file(std::move(source), {.settings = settings}, warn);
    LogDescription description{.format = joined(file.layers, ", which holds "),
                               .is_text = file.text && !file.request.is_workbook,
                               .has_header = file.text.has_value()};
    if (file.channels) {
        describe_channels(*file.channels, settings, warn, description);
        return description;
    }
    const auto readers = file.read_everything(warn, description.time);
    auto& log = dynamic_cast<TextLog&>(*readers[0].first);
    description.timed = readers[0].second;
    description.dates = log.dates();
    for (const Column& column : log.columns()) description.columns.push_back({column.name, column.unit});
    add_rows(log, description);
    add_layout(log, description);
    return description;
}

}  // namespace cellflow
