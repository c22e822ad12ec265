#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/mcap/reader.hpp"
#include "tasks/lib/formats/recording.hpp"

namespace cellflow {

/// Reads a recording's frames in recorded order. If the file is cut off or damaged, the reader returns the frames that
/// are still readable, and never returns an altered frame.
class RecordingReader {
public:
    /// Throws InputError if the file is not a cellflow recording, or has a newer format.
    explicit RecordingReader(const ByteSource& source);
    explicit RecordingReader(const std::string& path) : RecordingReader(ByteSource::open(path)) {}

    const RecordingHead& head() const { return head_; }

    /// Release 0.1 added a stream's `time_offset` in the log reader only, and did not note that in the frames. For a
    /// recording of that release, this returns the offset in its cell file. For any other, it returns 0.
    std::int64_t unmarked_time_offset_ns(const std::string& stream) const;

    /// Selects the streams that `next` returns. The frames of other streams are skipped without being decoded.
    void select(std::function<bool(std::string_view stream)> wanted) { wanted_ = std::move(wanted); }

    /// Overwrites `message` with the next message, or returns false after the last.
    bool next(Message& message);

    /// Returns the wall-clock time at which the last message was recorded.
    std::int64_t wall_time_ns() const { return wall_time_ns_; }

    /// Returns the losses found so far. Each entry is a sentence that names the file.
    const std::vector<std::string>& problems() const { return mcap_.problems(); }

    /// The share of the file that has been read, from 0 to 1.
    double progress() const { return mcap_.progress(); }

private:
    void read_metadata(mcap::Metadata& metadata);
    std::optional<mcap::Message> next_message();
    bool holds_frame(const mcap::Message& message) const;
    bool written_by_us() const;
    bool decode_frame(const mcap::Message& recorded, Message& message);

    mcap::Reader mcap_;
    RecordingHead head_;
    std::optional<mcap::Message> first_;
    std::function<bool(std::string_view)> wanted_;
    bool has_crcs_ = false;
    std::int64_t wall_time_ns_ = 0;
    std::uint64_t unreported_frames_ = 0;
};

}  // namespace cellflow
