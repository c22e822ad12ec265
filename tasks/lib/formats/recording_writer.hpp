#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace cellflow {

struct RecordingOptions {
    std::string cell_name;
    std::string cell_text;      ///< with its includes resolved
    std::int64_t start_ns = 0;  ///< by the wall clock
    bool overwrite = false;
};

/// Writes frames to an MCAP file, one channel a stream. The disk is served by a thread of its own, so a call waits for
/// it only when 32 chunks are outstanding. After a failed write, such as on a full disk, calls throw with the reason,
/// and the file stays readable up to that point.
class RecordingWriter {
public:
    /// Throws InputError if the file cannot be made, or exists and is not to be overwritten.
    RecordingWriter(const std::string& path, const RecordingOptions& options);
    /// Closes, but cannot report a failure.
    ~RecordingWriter();

    /// `frame` is as serialised. The text of a `reload` event is also attached as the cell file.
    void write(std::string_view stream, std::string_view frame, std::uint64_t sequence, std::int64_t now_ns);

    /// Sends to the disk whatever has waited half a second. Call it at least five times a second.
    void poll(std::int64_t now_ns);

    /// Returns once all that was written is on the disk.
    void flush();

    /// Writes the summary, and flushes.
    void close();

private:
    class File;
    std::unique_ptr<File> file_;
};

}  // namespace cellflow
