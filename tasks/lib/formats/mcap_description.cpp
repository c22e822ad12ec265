#include "tasks/lib/formats/mcap_description.hpp"

#include <algorithm>
#include <map>

#include "conversions/error.hpp"
#include "tasks/lib/formats/recording_parts.hpp"
#include "tasks/lib/formats/recording_reader.hpp"
#include "tasks/lib/formats/rows.hpp"

namespace cellflow {
namespace {

constexpr std::size_t max_listed = 1000;

void count_frame(const Frame& frame, RecordedStream& stream) {
    ++stream.frames;
    if (frame.rows() == 0) return;
    add_new_columns(frame, stream.columns);
    const auto [earliest, latest] = std::ranges::minmax(frame.time_ns);
    stream.earliest_ns = stream.rows == 0 ? earliest : std::min(stream.earliest_ns, earliest);
    stream.latest_ns = stream.rows == 0 ? latest : std::max(stream.latest_ns, latest);
    stream.dates |= frame.dates;
    stream.rows += frame.rows();
}

std::uint64_t frames_lost_in(const Event& event) {
    const bool counted = !event.numbers.empty() && event.numbers[0] >= 0 && event.numbers[0] < 0x1p63;
    return counted ? static_cast<std::uint64_t>(event.numbers[0]) : 0;
}

void count_message(const mcap::Message& message, McapDescription& file) {
    file.start_ns = file.messages == 0 ? message.log_time : std::min(file.start_ns, message.log_time);
    file.end_ns = std::max(file.end_ns, message.log_time);
    ++file.messages;
}

bool is_recording(const McapDescription& file) {
    return file.library.starts_with(recording_names::library) ||
           std::ranges::any_of(file.metadata,
                               [](const auto& entry) { return entry.name == recording_names::metadata; });
}

template <typename Reader>
RecordingDescription describe_frames(Reader& reader, RecordingHead head) {
    RecordingDescription recording{.head = std::move(head)};
    std::map<std::string, std::size_t> index;
    const auto stream_named = [&](const std::string& name) -> RecordedStream& {
        const auto [entry, is_new] = index.try_emplace(name, recording.streams.size());
        return is_new ? recording.streams.emplace_back(RecordedStream{.name = name}) : recording.streams[entry->second];
    };
    for (Message message; reader.next(message);) {
        const Event& event = message.frame.event;
        if (message.stream != event_stream) {
            count_frame(message.frame, stream_named(message.stream));
        } else if (event.kind == Event::Kind::lost) {
            stream_named(event.subject).lost_frames += frames_lost_in(event);
        } else if (event.kind == Event::Kind::reload) {
            ++recording.reloads;
        } else if (event.alarm && recording.alarms.size() < max_listed) {
            recording.alarms.push_back(*event.alarm);
        }
    }
    recording.problems = reader.problems();
    return recording;
}

}  // namespace

RecordingDescription describe_recording(const ByteSource& source) {
    RecordingReader reader(source);
    return describe_frames(reader, reader.head());
}

RecordingDescription describe_parts(const std::vector<std::string>& files) {
    PartsReader reader(files);
    return describe_frames(reader, reader.part().head());
}

McapDescription describe_mcap(const ByteSource& source) {
    mcap::Reader reader(source);
    McapDescription file{.bytes = source.size()};
    std::map<std::uint16_t, std::uint64_t> counts;
    while (auto record = reader.next()) {
        if (const auto* message = std::get_if<mcap::Message>(&*record)) {
            count_message(*message, file);
            ++counts[message->channel];
        } else if (const auto* attachment = std::get_if<mcap::Attachment>(&*record)) {
            if (file.attachments.size() == max_listed) continue;
            file.attachments.push_back(
                {std::string(attachment->name), std::string(attachment->media_type), attachment->data.size()});
        } else if (file.metadata.size() < max_listed) {
            file.metadata.push_back(std::get<mcap::Metadata>(std::move(*record)));
        }
    }
    for (const auto& [id, channel] : reader.channels()) {
        file.channels.push_back(
            {channel.topic, channel.encoding, std::string(reader.schema_name(channel)), counts[id]});
    }
    file.library = reader.library();
    file.chunks = reader.chunks();
    file.problems = reader.problems();
    if (!is_recording(file)) return file;
    try {
        file.problems = file.recording.emplace(describe_recording(source)).problems;
    } catch (const InputError& error) {
        file.problems.emplace_back(error.what());
    }
    return file;
}

}  // namespace cellflow
