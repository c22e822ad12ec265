#include "tasks/lib/formats/recording_reader.hpp"

#include <fmt/format.h>

#include <charconv>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "plugins/registry/cell/cell.hpp"
#include "proto/codec.hpp"

namespace cellflow {

RecordingReader::RecordingReader(const ByteSource& source) : mcap_(source) {
    bool labelled = false;
    const auto read_head = [&](mcap::Reader::Record& record) {
        if (auto* metadata = std::get_if<mcap::Metadata>(&record)) {
            if (metadata->name == recording_names::metadata && !std::exchange(labelled, true)) read_metadata(*metadata);
        } else if (const auto* attachment = std::get_if<mcap::Attachment>(&record)) {
            if (attachment->name == recording_names::cell_file && head_.cell_text.empty())
                head_.cell_text = attachment->data;
        }
    };
    while (auto record = mcap_.next()) {
        read_head(*record);
        if (const auto* message = std::get_if<mcap::Message>(&*record)) {
            first_ = *message;
            break;
        }
    }
    // Another MCAP tool may have moved the head behind the messages. In a damaged file, a later cell file is no
    // substitute for the first, because it comes from a reload.
    if (first_ && (!labelled || head_.cell_text.empty()) && problems().empty() && holds_frame(*first_)) {
        mcap::Reader whole_file(source);
        while (auto record = !labelled || head_.cell_text.empty() ? whole_file.next() : std::nullopt)
            read_head(*record);
    }
    if (labelled || written_by_us() || (first_ && holds_frame(*first_))) return;
    if (!first_ && !problems().empty()) refuse("{}", problems().front());
    refuse("{} is an MCAP file, but not a cellflow recording", mcap_.name());
}

void RecordingReader::read_metadata(mcap::Metadata& metadata) {
    head_.version = printable(metadata.values[recording_names::version]);
    head_.cell_name = printable(metadata.values[recording_names::cell]);
    head_.id = metadata.values[recording_names::id];
    head_.part = std::strtoull(metadata.values[recording_names::part].c_str(), nullptr, 10);
    const std::string& format = metadata.values[recording_names::format];
    const auto [end, error] = std::from_chars(format.data(), format.data() + format.size(), head_.format);
    if (error == std::errc{} && end == format.data() + format.size() && head_.format <= recording_format) return;
    refuse("{} has recording format '{}', from cellflow {}; this is cellflow {}, which reads formats up to {}",
           mcap_.name(), printable(format), head_.version, version(), recording_format);
}

std::int64_t RecordingReader::unmarked_time_offset_ns(const std::string& stream) const {
    if (!head_.version.starts_with("0.1.") || head_.cell_text.empty()) return 0;
    const CellSource source = CellSource::parse(head_.cell_text, mcap_.name() + "(cell.toml)");
    const Node* streams = source.document.find("stream");
    return streams != nullptr && streams->find(stream) != nullptr ? stream_settings(source, stream).time_offset_ns : 0;
}

bool RecordingReader::written_by_us() const { return mcap_.library().starts_with(recording_names::library); }

/// Whether the message holds a frame. In a file that cellflow wrote, every channel holds frames, even if the schema
/// record is lost. A file from another tool may have other channels too, so there the schema name decides.
bool RecordingReader::holds_frame(const mcap::Message& message) const {
    return written_by_us() || mcap_.schema_name(mcap_.channels().at(message.channel)) == frame_schema_name;
}

std::optional<mcap::Message> RecordingReader::next_message() {
    if (first_) return std::exchange(first_, std::nullopt);
    while (const auto record = mcap_.next()) {
        if (const auto* message = std::get_if<mcap::Message>(&*record)) return *message;
    }
    return std::nullopt;
}

bool RecordingReader::decode_frame(const mcap::Message& recorded, Message& message) {
    // cellflow protects every message with a CRC, so a message without one may be damaged data that looks like a
    // message. But in a file with no damage and no CRC at all, another tool has left the CRCs out.
    has_crcs_ |= mcap_.passed_crc();
    if (written_by_us() && !mcap_.passed_crc() && (has_crcs_ || !problems().empty())) return false;
    try {
        decode(recorded.payload, message.frame);
    } catch (const MalformedMessage&) {
        return false;
    }
    return true;
}

bool RecordingReader::next(Message& message) {
    while (const auto recorded = next_message()) {
        const std::string& stream = mcap_.channels().at(recorded->channel).topic;
        if (!holds_frame(*recorded) || (wanted_ && !wanted_(stream))) continue;
        if (decode_frame(*recorded, message)) {
            message.stream = stream;
            wall_time_ns_ = static_cast<std::int64_t>(recorded->log_time);
            return true;
        }
        ++unreported_frames_;
    }
    if (const std::uint64_t count = std::exchange(unreported_frames_, 0); count > 0) {
        mcap_.report(fmt::format("frames before this that do not decode, and were skipped: {}", count));
    }
    return false;
}

}  // namespace cellflow
