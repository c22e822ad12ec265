#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "tasks/lib/formats/recording_writer.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// When a recording goes on in a new part. By default it never does, and no part is deleted.
struct Rotation {
    std::optional<std::uint64_t> max_bytes;
    std::optional<Clock::duration> max_time;
    std::optional<std::uint64_t> parts_to_keep;
};

/// A recording in parts. Each part has the cell file that was running when the part began, so it can be read alone.
class RotatingRecording {
public:
    /// With `resumes`, an earlier recorder has begun this recording, and its files are kept.
    RotatingRecording(std::filesystem::path first, RecordingOptions options, Rotation rotation, bool resumes,
                      Instant now);

    RecordingWriter& writer() { return *writer_; }
    const std::filesystem::path& file() const { return file_; }

    /// Call this before each frame, so that no part is left without one.
    void rotate_if_due(const std::string& cell_text, Instant now);

    /// Begins a new part if the open one has been deleted, and then returns that file's name.
    std::optional<std::filesystem::path> replace_if_deleted(const std::string& cell_text, Instant now);

private:
    void rotate(const std::string& cell_text, Instant now);
    void open_part(std::filesystem::path file, Instant now);

    std::filesystem::path first_;
    RecordingOptions options_;
    Rotation rotation_;
    std::filesystem::path file_;
    std::unique_ptr<RecordingWriter> writer_;
    Descriptor watched_;  ///< of the open part, under whatever name it has now
    Instant began_;
    std::uint64_t head_bytes_ = 0;
};

}  // namespace cellflow
