#include "tasks/logs/text/small_table.hpp"

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/logs/text/text_log.hpp"

namespace cellflow {

SmallTable read_small_table(ByteSource source, const std::vector<std::string>& variables,
                            const StreamSettings& settings, const Warn& warn) {
    TextLog log(std::move(source), {.settings = settings, .variables = variables, .timed = false}, warn);
    const std::vector<Column> all = log.columns();
    SmallTable table{.names = names_of(all)};
    for (const std::size_t i : log.used()) table.columns.push_back(all[i]);
    for (Frame frame; log.read(frame);) {
        table.lines.insert(table.lines.end(), log.frame_lines().begin(), log.frame_lines().end());
        if (table.lines.size() * (table.columns.size() + 1) > most_table_cells) {
            refuse("{} has more than the limit of {} cells for a table that is read whole", log.name(),
                   most_table_cells);
        }
        for (std::size_t i = 0; i < table.columns.size(); ++i) {
            for (std::size_t row = 0; row < frame.rows(); ++row) {
                table.columns[i].values.push_back(frame.columns[i].values[row]);
                table.columns[i].flags.push_back(frame.columns[i].flags_at(row));
            }
        }
    }
    log.conclude();
    return table;
}

}  // namespace cellflow
