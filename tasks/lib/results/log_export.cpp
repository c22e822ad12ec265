#include "tasks/lib/results/log_export.hpp"

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

/// Each row has `before` empty cells, then the frame's, and then `after` empty ones.
void append_rows(const Frame& frame, bool timed, std::size_t before, std::size_t after, std::string& text) {
    std::array<char, longest_number_text> buffer{};
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        if (timed)
            text.append(buffer.data(), (frame.dates ? write_date : write_seconds)(buffer.data(), frame.time_ns[row])) +=
                ',';
        text.append(before, ',');
        for (const Column& column : frame.columns) {
            if (column.flags_at(row) == 0) text.append(buffer.data(), write_number(buffer.data(), column.values[row]));
            text += ',';
        }
        text.append(after, ',').back() = '\n';
    }
}

}  // namespace

std::vector<std::pair<std::unique_ptr<LogReader>, bool>> readers_to_export(LogFile& file, TimeRange& range,
                                                                           const Warn& warn) {
    // A cell adds its time offset when it reads the exported table, and the offset must count only once.
    file.request.settings.time_offset_ns = 0;
    range.take_zone({{"", file.request.settings}});
    std::string why_no_time;
    auto readers = file.read_everything(warn, why_no_time);
    if (!why_no_time.empty()) warn("no time column is written: " + why_no_time);
    if (!range.is_everything() && !readers[0].second)
        refuse("{} has no time, so --from and --to cannot cut it", readers[0].first->name());
    if (readers[0].first->used().empty()) refuse("{} has no column of numbers", readers[0].first->name());
    return readers;
}

void export_log(LogFile& file, TimeRange range, const OutputFile& output, const Warn& warn) {
    const auto readers = readers_to_export(file, range, warn);
    std::vector<std::string> headings;
    if (readers[0].second) headings.push_back(time_heading(readers[0].first->dates()));
    for (const auto& [reader, timed] : readers) {
        const std::vector<Column> columns = reader->columns();
        for (const std::size_t i : reader->used()) headings.push_back(csv_cell(heading_of(columns[i])));
    }
    output.write(joined(headings, ",") + "\n");
    std::size_t written = 0;
    std::string text;
    for (const auto& each : readers) {
        LogReader& reader = *each.first;
        const bool timed = each.second;
        const std::size_t before = std::exchange(written, written + reader.used().size() + (timed ? 1 : 0));
        for (Frame frame; (timed || range.is_everything()) && reader.read(frame); text.clear()) {
            range.resolve(frame);
            range.pass_on(
                frame, [&](const Frame& part) { append_rows(part, timed, before, headings.size() - written, text); });
            output.write(text);
        }
        reader.conclude();
    }
}

}  // namespace cellflow
