#include <fmt/format.h>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/log_settings.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/moment_text.hpp"
#include "tasks/lib/formats/log_description.hpp"
#include "tasks/lib/formats/mcap/record_walk.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow::cli {
namespace {

using std::to_string;

std::string span_text(std::int64_t first_ns, std::int64_t last_ns, bool dates) {
    return fmt::format("{} to {}{}", time_text(first_ns, dates), time_text(last_ns, dates), dates ? "" : " s");
}

std::string log_info(const LogDescription& log) {
    const auto line = [](std::uint64_t number) { return number == 0 ? "none" : "line " + to_string(number); };
    Rows facts;
    if (!log.format.empty()) facts.push_back({"format", log.format});
    if (log.is_text)
        facts.insert(facts.end(), {{"encoding", log.encoding},
                                   {"separator", log.separator},
                                   {"decimal mark", log.decimal_mark == ',' ? "comma" : "point"}});
    if (log.has_header)
        facts.insert(facts.end(), {{"header", line(log.header_line)}, {"row of units", line(log.units_line)}});
    facts.push_back({"rows", log.has_header ? fmt::format("{}, from {}; {} skipped", log.rows, line(log.first_row_line),
                                                          log.skipped_rows)
                                            : to_string(log.rows)});
    facts.push_back({"time", log.time});
    if (log.start) facts.push_back({"began", time_text(log.start->time_ns, true)});
    if (log.start && log.start->has_unknown_zone)
        replace_all(facts.back().back(), "Z", ", in local time of no known zone");
    if (log.timed && log.rows > 0) facts.push_back({"span", span_text(log.earliest_ns, log.latest_ns, log.dates)});
    if (log.steps_back > 0) facts.push_back({"steps back", to_string(log.steps_back)});
    Rows columns = {{"column", "unit", "mean", "least", "greatest", "samples", "bad", "empty"}};
    for (const LogDescription::Column& column : log.columns) {
        using Role = LogDescription::Column::Role;
        if (column.role != Role::numbers) {
            columns.push_back({column.name, column.unit,
                               column.role == Role::time ? "(time)"
                               : column.refusal.empty()  ? "(text)"
                                                         : "(refused)"});
            continue;
        }
        columns.push_back({column.name, column.unit, figure(column.mean()), figure(column.least),
                           figure(column.greatest), to_string(column.samples), to_string(column.bad),
                           to_string(column.empty)});
    }
    return in_columns(facts) + "\n" + in_columns(columns);
}

Rows stream_rows(const RecordingDescription& recording) {
    Rows rows = {{"stream", "rows", "lost frames", "time", "columns"}};
    for (const RecordedStream& stream : recording.streams) {
        std::vector<std::string> columns;
        columns.reserve(stream.columns.size());
        for (const Column& column : stream.columns) columns.push_back(fmt::format("{} [{}]", column.name, column.unit));
        rows.push_back({stream.name, to_string(stream.rows), to_string(stream.lost_frames),
                        stream.rows > 0 ? span_text(stream.earliest_ns, stream.latest_ns, stream.dates) : "-",
                        joined(columns)});
    }
    return rows;
}

std::string mcap_info(const McapDescription& file) {
    const auto& compressions = file.chunks.compressions;
    Rows facts = {
        {"written by", file.library},
        {"size", to_string(file.bytes) + " bytes"},
        {"messages", to_string(file.messages)},
        {"chunks", fmt::format("{} {}", file.chunks.count, joined({compressions.begin(), compressions.end()}))}};
    if (file.messages > 0) {
        facts.push_back({"recorded", span_text(static_cast<std::int64_t>(file.start_ns),
                                               static_cast<std::int64_t>(file.end_ns), true)});
    }
    for (const auto& each : file.attachments)
        facts.push_back({"attachment", fmt::format("{} ({}, {} bytes)", each.name, each.media_type, each.bytes)});
    for (const mcap::Metadata& each : file.metadata) {
        for (const auto& [key, value] : each.values)
            facts.push_back({"metadata", fmt::format("{}: {} = {}", each.name, key, value)});
    }
    if (file.recording) facts.push_back({"reloads", to_string(file.recording->reloads)});
    for (const Alarm& alarm : file.recording ? file.recording->alarms : std::vector<Alarm>{}) {
        const std::int64_t time_ns = alarm.is_active() ? alarm.raised_ns : alarm.ended_ns;
        facts.push_back({fmt::format("{}{}", alarm.severity(), alarm.is_active() ? "" : " ended"),
                         fmt::format("{} {}", date_text(time_ns, Cell{}), alarm.cause)});
    }
    for (const std::string& problem : file.problems) facts.push_back({"DAMAGE", problem});
    Rows channels = {{"channel", "messages", "encoding", "schema"}};
    for (const auto& each : file.channels)
        channels.push_back({each.topic, to_string(each.messages), each.encoding, each.schema});
    return in_columns(facts) + (file.channels.empty() ? "" : "\n" + in_columns(channels)) +
           (file.recording ? "\n" + in_columns(stream_rows(*file.recording)) : "");
}

int info(const Arguments& arguments) {
    ByteSource source = ByteSource::open(arguments["FILE"]);
    if (!mcap::is_mcap(source)) {
        if (arguments.has("--cell-file")) refuse("--cell-file is for a recording, and this is a log");
        print_now(log_info(describe_log(std::move(source), log_settings(arguments), print_warning)));
    } else if (arguments.has("--cell-file")) {
        print_now(describe_recording(source).head.cell_text);
    } else {
        print_now(mcap_info(describe_mcap(source)));
    }
    return 0;
}

}  // namespace

Subcommand info_subcommand() {
    return {"info",
            "What a recording holds, or how a log is understood",
            {positional("FILE", "a recording or a log"),
             cell_settings_parameter(),
             sheet_parameter(),
             {"--stream", "which stream's, if it has several", "NAME"},
             {"--cell-file", "print the cell file that a recording began with, and nothing else"}},
            {"cellflow info log.csv", "cellflow info test-42.mcap --cell-file > corrected.toml"},
            info};
}

}  // namespace cellflow::cli
