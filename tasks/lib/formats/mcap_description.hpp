#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/mcap/reader.hpp"
#include "tasks/lib/formats/recording.hpp"

namespace cellflow {

/// What one stream of a recording holds.
struct RecordedStream {
    std::string name;
    std::vector<Column> columns;  ///< each name and unit that occurs, in order of first appearance, without values
    std::uint64_t frames = 0;
    std::uint64_t rows = 0;
    std::int64_t earliest_ns = 0;  ///< of its rows
    std::int64_t latest_ns = 0;
    bool dates = false;
    std::uint64_t lost_frames = 0;  ///< that did not reach the recorder, by its `lost` events
};

struct RecordingDescription {
    RecordingHead head;
    std::vector<RecordedStream> streams;  ///< in order of first appearance, without that of events
    std::uint64_t reloads = 0;
    std::vector<std::string> problems;
};

/// Reads the whole recording. Throws as RecordingReader does.
RecordingDescription describe_recording(ByteSource source);

/// What `cellflow info` says of any MCAP file. Its texts are as the file has them: show them through `printable`.
struct McapDescription {
    struct Channel {
        std::string topic;
        std::string encoding;
        std::string schema;
        std::uint64_t messages = 0;
    };
    struct Attachment {
        std::string name;
        std::string media_type;
        std::uint64_t bytes = 0;
    };

    std::string library;
    std::uint64_t bytes = 0;
    std::uint64_t messages = 0;
    std::uint64_t start_ns = 0;  ///< the earliest and latest time at which a message was logged
    std::uint64_t end_ns = 0;
    std::vector<Channel> channels;
    mcap::ChunkTotals chunks;
    std::vector<Attachment> attachments;
    std::vector<mcap::Metadata> metadata;
    std::optional<RecordingDescription> recording;  ///< if it is ours, in a format that this release reads
    std::vector<std::string> problems;              ///< all of them, the recording's included
};

/// Reads the whole file. Throws InputError if it is not MCAP.
McapDescription describe_mcap(const ByteSource& source);

}  // namespace cellflow
