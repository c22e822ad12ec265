#include "tasks/lib/analysis/recording_export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "conversions/text.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tasks/lib/formats/recording_parts.hpp"

namespace cellflow {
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

}  // namespace

RecordingExport::RecordingExport(std::vector<std::string> parts, const std::vector<std::string>& chosen, Warn warn)
    : parts_(std::move(parts)), warn_(std::move(warn)) {
    const RecordingDescription recording = describe_parts(parts_);
    cell_file_ = all_meters(parts_, recording);
    const std::string& file = parts_[0];
    std::vector<std::string> names = chosen.empty() ? names_of(cell_file_.entry("meter").children) : chosen;
    if (chosen.empty() && recording.head.cell_text.empty()) {
        warn_(file + " has lost its cell file, so all its streams are exported");
        names = names_of(recording.streams);
    }
    for (const std::string& name : names) {
        const auto found = std::ranges::find(recording.streams, name, &RecordedStream::name);
        if (found != recording.streams.end()) {
            if (!find_named(streams_, name)) streams_.push_back(table_stream(name, found->columns, cell_file_));
        } else if (!chosen.empty()) {
            refuse("{} has no stream '{}'{}", file, printable(name), suggestion(name, names_of(recording.streams)));
        }
    }
    if (streams_.empty() && !recording.problems.empty()) fail("no result can be read: {}", recording.problems[0]);
    if (streams_.empty()) warn_(file + " holds no results; --stream picks other streams");
}

void RecordingExport::run(ResultTable& table, TimeRange range, const std::function<void(double)>& take_progress) {
    if (const Node* streams = cell_file_.find("stream"); streams != nullptr && !range.is_everything()) {
        StreamsByName settings;
        for (const Node& stream : streams->children) settings[stream.name] = stream_settings({cell_file_}, stream.name);
        range.take_zone(settings);
    }
    PartsReader reader(parts_);
    for (Message message; reader.next(message); take_progress(reader.progress())) {
        const Event& event = message.frame.event;
        if (event.kind == Event::Kind::lost && !event.numbers.empty() && find_named(streams_, event.subject))
            warn_(fmt::format("{} frames of '{}' did not reach the recorder", event.numbers[0], event.subject));
        // A task that was restarted numbers its frames anew, but its rows go on in the same run.
        if (cell_file_.entry("meter").find(message.stream) != nullptr) message.frame.sequence = 0;
        if (event.kind == Event::Kind::started || event.kind == Event::Kind::reload) table.carry_on(event.subject);
        range.resolve(message.frame);
        range.pass_on(message.frame, [&](const Frame& part) { table.take(message.stream, part); });
    }
    table.finish();
    for (const std::string& problem : reader.problems()) warn_(problem);
}

}  // namespace cellflow
