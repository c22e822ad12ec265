#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace cellflow {

struct RecordingOptions {
    std::string cell_name;
    std::string cell_text;      ///< the cell file, with its includes resolved
    std::int64_t start_ns = 0;  ///< the wall-clock time at which the recording starts
    bool overwrite = false;
    std::string id;  ///< this and `part` are as in RecordingHead
    std::uint64_t part = 0;
};

/// Writes frames to an MCAP file, with one channel for each stream. A separate thread writes to the disk, so `write`
/// waits for the disk only when 32 chunks are queued. After a failed write, such as on a full disk, calls throw with
/// the reason, and the file stays readable up to that point.
class RecordingWriter {
public:
    /// Throws InputError if the file cannot be created, or if the file exists and `options.overwrite` is false.
    RecordingWriter(const std::string& path, const RecordingOptions& options);
    /// Closes the file, but cannot report a failure. Call `close` first to see failures.
    ~RecordingWriter();

    /// Records `frame`, which is already serialised. The text of a `reload` event is also attached as the cell file.
    void write(std::string_view stream, std::string_view frame, std::uint64_t sequence, std::int64_t now_ns);

    /// Sends the buffered frames to the disk once the oldest has waited half a second. Call `poll` at least five times
    /// a second.
    void poll(std::int64_t now_ns);

    /// The size of the file, without the frames that are still buffered.
    std::uint64_t bytes() const;

    /// Returns once all that was written is on the disk.
    void flush();

    /// Writes the summary, and flushes.
    void close();

private:
    class File;
    std::unique_ptr<File> file_;
};

}  // namespace cellflow
