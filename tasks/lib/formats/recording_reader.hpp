#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "proto/frame.hpp"
#include "tasks/lib/formats/mcap/reader.hpp"
#include "tasks/lib/formats/recording.hpp"

namespace cellflow {

/// A recording's frames, in the order in which they were recorded. A file that is cut off or damaged reads as far as it
/// can, and gives no frame but as it was written.
class RecordingReader {
public:
    /// Throws InputError if the file is no recording of ours, or has a newer format.
    explicit RecordingReader(ByteSource source);
    explicit RecordingReader(const std::string& path) : RecordingReader(ByteSource::open(path)) {}

    const RecordingHead& head() const { return head_; }

    /// From now on, the frames of other streams are passed over without being decoded.
    void select(std::function<bool(std::string_view stream)> wanted) { wanted_ = std::move(wanted); }

    /// Overwrites `message` with the next, or returns false after the last.
    bool next(Message& message);

    /// When the last message was recorded.
    std::int64_t wall_time_ns() const { return wall_time_ns_; }

    /// What has been lost so far, each as a sentence that names the file.
    const std::vector<std::string>& problems() const { return mcap_.problems(); }
    std::uint64_t undecodable_frames() const { return undecodable_frames_; }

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
    std::int64_t wall_time_ns_ = 0;
    std::uint64_t undecodable_frames_ = 0;
    std::uint64_t unreported_frames_ = 0;
};

}  // namespace cellflow
