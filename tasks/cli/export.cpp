#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/log_settings.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/formats/mcap/record_walk.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tasks/lib/formats/recording_parts.hpp"
#include "tasks/lib/results/log_export.hpp"

namespace cellflow::cli {
namespace {

/// The cell file that the recording began with. Its meters are followed by every meter that a reload added, and then by
/// the limits.
Node all_meters(const std::vector<std::string>& files, const RecordingDescription& recording) {
    std::vector<Node> cells = {parse_document(recording.head.cell_text, files[0] + "(cell.toml)")};
    PartsReader reader(files);
    reader.select([](std::string_view stream) { return stream == event_stream; });
    for (Message message; recording.reloads > 0 && reader.next(message);) {
        if (message.frame.event.kind == Event::Kind::reload)
            cells.push_back(parse_document(message.frame.event.text, files[0] + "(cell.toml)"));
    }
    Node document = cells[0];
    for (const char* section : {"meter", "limit"}) {
        for (Node& cell : cells) {
            for (const Node& meter : cell.entry(section).children) document.entry("meter").set(meter.name, meter);
        }
    }
    return document;
}

std::vector<TableStream> streams_to_export(const Arguments& arguments, const RecordingDescription& recording,
                                           Node& cell_file) {
    const std::string file = arguments["FILE"];
    const bool chosen = arguments.has("--stream");
    std::vector<std::string> names = chosen ? arguments.all("--stream") : names_of(cell_file.entry("meter").children);
    if (!chosen && recording.head.cell_text.empty()) {
        print_warning(file + " has lost its cell file, so all its streams are exported");
        names = names_of(recording.streams);
    }
    std::vector<TableStream> streams;
    for (const std::string& name : names) {
        const auto found = std::ranges::find(recording.streams, name, &RecordedStream::name);
        if (found != recording.streams.end()) {
            if (!find_named(streams, name)) streams.push_back(table_stream(name, found->columns, cell_file));
        } else if (chosen) {
            refuse("{} has no stream '{}'{}", file, printable(name), suggestion(name, names_of(recording.streams)));
        }
    }
    if (streams.empty() && !recording.problems.empty()) fail("no result can be read: {}", recording.problems[0]);
    if (streams.empty()) print_warning(file + " holds no results; --stream picks other streams");
    return streams;
}

int export_recording(const Arguments& arguments) {
    const std::vector<std::string>& files = arguments.all("FILE");
    const RecordingDescription recording = describe_parts(files);
    Node cell_file = all_meters(files, recording);
    const std::vector<TableStream> streams = streams_to_export(arguments, recording, cell_file);
    OutputFile output(arguments["--output"], files);
    ResultTable table(streams, output);
    PartsReader reader(files);
    Progress progress;
    TimeRange range(arguments.time("--from"), arguments.time("--to"));
    for (Message message; reader.next(message); progress.show(reader.progress())) {
        const Event& event = message.frame.event;
        if (event.kind == Event::Kind::lost && !event.numbers.empty() && find_named(streams, event.subject)) {
            print_warning(fmt::format("{} frames of '{}' did not reach the recorder", event.numbers[0], event.subject));
        }
        // A task that was restarted numbers its frames anew, but its rows go on in the same run.
        if (cell_file.entry("meter").find(message.stream) != nullptr) message.frame.sequence = 0;
        if (event.kind == Event::Kind::started || event.kind == Event::Kind::reload) table.carry_on(event.subject);
        range.resolve(message.frame);
        range.pass_on(message.frame, [&](const Frame& part) { table.take(message.stream, part); });
    }
    table.finish();
    output.commit();
    for (const std::string& problem : reader.problems()) print_warning(problem);
    return 0;
}

int export_file(const Arguments& arguments) {
    const std::vector<std::string>& files = arguments.all("FILE");
    ByteSource source = ByteSource::open(files[0]);
    if (mcap::is_mcap(source)) return export_recording(arguments);
    if (files.size() > 1)
        refuse("{} is no recording, and only the parts of a recording are exported together", source.name());
    LogFile file(std::move(source), {.settings = log_settings(arguments)}, print_warning);
    OutputFile output(arguments["--output"], files);
    export_log(file, {arguments.time("--from"), arguments.time("--to")}, output, print_warning);
    output.commit();
    return 0;
}

}  // namespace

Subcommand export_subcommand() {
    return {"export",
            "Print a log's numeric channels as CSV, or a recording's results as `compute` would",
            with_time_parameters({positional("FILE", "a log of any format; or a recording, or its parts in any order",
                                             Parameter::Count::some),
                                  {"-o,--output", "write the table here, in place of standard output", "FILE"},
                                  {"--stream", "these streams, measured or computed, in place of the meters'", "NAME",
                                   Parameter::Count::any},
                                  cell_settings_parameter(),
                                  sheet_parameter()}),
            {"cellflow export test-42.mcap -o flows.csv", "cellflow export test-42.mcap --stream daq intake",
             "cellflow export run.mf4 --from 60 --to 90"},
            export_file};
}

}  // namespace cellflow::cli
