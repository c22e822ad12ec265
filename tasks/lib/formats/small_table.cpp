#include "tasks/lib/formats/small_table.hpp"

#include <algorithm>

#include "conversions/error.hpp"
#include "tasks/lib/formats/log_file.hpp"

namespace cellflow {

SmallTable read_small_table(ByteSource source, const StreamSettings& settings, const Warn& warn) {
    LogFile file(std::move(source), {.settings = settings, .timed = false}, warn);
    std::string why_no_time;
    const std::unique_ptr<LogReader> reader =
        file.channels ? std::move(file.read_everything(warn, why_no_time)[0].first) : file.read(false, warn);
    LogReader& log = *reader;
    const std::vector<Column> all = log.columns();
    SmallTable table;
    for (const std::size_t i : log.used()) table.columns.push_back(all[i]);
    for (Frame frame; log.read(frame);) {
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            const auto has_number = [&](const Column& column) { return column.flags_at(row) == 0; };
            if (std::ranges::none_of(frame.columns, has_number)) continue;
            table.lines.push_back(log.line_of(row));
            for (std::size_t i = 0; i < table.columns.size(); ++i) {
                table.columns[i].values.push_back(frame.columns[i].values[row]);
                table.columns[i].flags.push_back(frame.columns[i].flags_at(row));
            }
        }
        if (table.lines.size() * (table.columns.size() + 1) > max_table_cells) {
            refuse("{} has more than the limit of {} cells for a table that is read whole", log.name(),
                   max_table_cells);
        }
    }
    log.conclude();
    return table;
}

std::vector<TableColumn> calibration_columns(const SmallTable& table) {
    std::vector<TableColumn> columns;
    columns.reserve(table.columns.size());
    for (const Column& column : table.columns)
        columns.push_back({column.name, column.unit, column.values, table.lines});
    return columns;
}

}  // namespace cellflow
