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
    std::int64_t earliest_ns = 0;  ///< the earliest time of any row
    std::int64_t latest_ns = 0;
    bool dates = false;
    std::uint64_t lost_frames = 0;  ///< frames that did not reach the recorder, according to the `lost` events
};

struct RecordingDescription {
    RecordingHead head;
    std::vector<RecordedStream> streams;  ///< in order of first appearance, without the event stream
    std::uint64_t reloads = 0;
    std::vector<Alarm> alarms;  ///< an entry each time that an alarm was raised or has ended
    std::vector<std::string> problems;
};

/// Reads and describes the whole recording. Throws the same errors as RecordingReader.
RecordingDescription describe_recording(const ByteSource& source);
RecordingDescription describe_parts(const std::vector<std::string>& files);

/// What `cellflow info` reports about any MCAP file. The strings are copied unchanged from the file, so pass them
/// through `printable` before showing them.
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
    /// Set if the file is a cellflow recording in a format that this release reads.
    std::optional<RecordingDescription> recording;
    std::vector<std::string> problems;  ///< all problems in the file, including those listed in `recording`
};

/// Reads the whole file. Throws InputError if it is not MCAP.
McapDescription describe_mcap(const ByteSource& source);

}  // namespace cellflow
