#include "tasks/lib/formats/channels/channel_description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "tasks/lib/formats/channels/channel_names.hpp"

namespace cellflow {
namespace {

struct TableInReading {
    std::vector<std::size_t> channels;
    bool has_time = false;
    std::unique_ptr<TableReader> reader;
    std::int64_t rows = 0;
    std::optional<std::int64_t> last_ns;
};

void add_rows(const TableRows& rows, const StreamSettings& settings, TableInReading& table,
              LogDescription& description) {
    for (std::int64_t time_ns : rows.time_ns) {
        const std::int64_t row = table.rows++;
        if (settings.period_ns) time_ns = time_by_period(settings, row).value_or(TableRows::no_time);
        if (table.has_time != description.timed || (table.has_time && time_ns == TableRows::no_time)) continue;
        description.add_time(table.has_time ? shifted(time_ns, settings.time_offset_ns) : row, table.last_ns);
    }
    for (std::size_t k = 0; k < table.channels.size(); ++k) {
        for (const double value : rows.columns[k]) {
            description.columns[table.channels[k]].add(
                value, flag_if(is_failed_reading(value, settings.failed_values), flag::invalid));
        }
    }
}

std::map<std::size_t, TableInReading> list_channels(const ChannelFile& file, const Warn& warn,
                                                    LogDescription& description) {
    std::map<std::size_t, TableInReading> tables;
    std::set<std::string> warnings;
    Tally shown;
    for (std::string& name : column_names(file.channels, true)) {
        const std::size_t index = description.columns.size();
        const Channel& channel = file.channels[index];
        LogDescription::Column& column =
            description.columns.emplace_back(LogDescription::Column{std::move(name), channel.unit});
        if (channel.is_text) continue;
        column.refusal = channel.refusal;
        const std::string warning = channel.refusal.empty()
                                        ? channel.warning
                                        : fmt::format("the channel '{}' is left out: {}", column.name, channel.refusal);
        if (!warning.empty() && warnings.insert(warning).second && shown.add()) warn(file.name + ": " + warning);
        if (!channel.refusal.empty()) continue;
        column.role = LogDescription::Column::Role::numbers;
        tables[channel.table].channels.push_back(index);
    }
    return tables;
}

}  // namespace

void describe_channels(ChannelFile& file, const StreamSettings& settings, const Warn& warn,
                       LogDescription& description) {
    std::map<std::size_t, TableInReading> tables = list_channels(file, warn, description);
    if (tables.empty()) refuse("{} has no channel of numbers that can be read", file.name);
    std::string why_no_time;
    for (auto& [index, table] : tables) {
        table.has_time = file.tables[index].why_no_time.empty() || settings.period_ns;
        table.reader = file.read(table.channels);
        description.timed |= table.has_time;
        description.dates |= file.tables[index].dates && !settings.period_ns;
        if (!table.has_time) why_no_time = file.tables[index].why_no_time;
    }
    description.time = why_no_time.empty() ? "from the file"
                       : description.timed ? "some channels have none"
                                           : why_no_time;
    if (!description.dates) description.start = start_of(file, settings);
    // The tables take turns, so that readers that share a pass through the file need to keep little for each other.
    for (TableRows rows; !tables.empty();) {
        for (auto each = tables.begin(); each != tables.end();) {
            const bool has_rows = each->second.reader->read(rows);
            if (has_rows) add_rows(rows, settings, each->second, description);
            each = has_rows ? std::next(each) : tables.erase(each);
        }
    }
}

}  // namespace cellflow
