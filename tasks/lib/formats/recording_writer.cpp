#include "tasks/lib/formats/recording_writer.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <optional>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/formats/mcap/compression.hpp"
#include "tasks/lib/formats/mcap/writer.hpp"
#include "tasks/lib/formats/recording.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/worker_thread.hpp"

namespace cellflow {
namespace {

constexpr std::size_t chunk_bytes = 1 << 20;
constexpr std::size_t max_chunks_waiting = 32;
constexpr std::int64_t longest_wait_ns = 500'000'000;

Descriptor create_recording(const std::string& path, bool overwrite) {
    struct stat old {};
    const bool device = ::stat(path.c_str(), &old) == 0 && !S_ISREG(old.st_mode);
    const int flags = O_WRONLY | O_CREAT | O_CLOEXEC | (overwrite || device ? 0 : O_EXCL);
    const int number = ::open(path.c_str(), flags, DEFFILEMODE);
    if (number < 0 && errno == EEXIST) refuse("{} exists, and a recording is not overwritten unasked", printable(path));
    if (number < 0 && (errno == ENOSPC || errno == EDQUOT))
        fail("cannot write {}: {}", printable(path), system_reason());
    if (number < 0) refuse("cannot write {}: {}", printable(path), system_reason());
    Descriptor file(number, printable(path));
    if (device) return file;
    if (::flock(number, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        refuse("another recorder is writing {}", file.name());
    if (::ftruncate(number, 0) != 0) refuse("cannot write {}: {}", file.name(), system_reason());
    return file;
}

std::uint64_t log_time(std::int64_t wall_ns) { return std::max<std::int64_t>(wall_ns, 0); }

}  // namespace

class RecordingWriter::File {
public:
    File(const std::string& path, const RecordingOptions& options)
        : file_(create_recording(path, options.overwrite)),
          mcap_([this](std::string_view bytes) { gather(bytes); },
                std::string(recording_names::library).append(version()), mcap::zstd) {
        mcap_.add(mcap::Metadata{std::string(recording_names::metadata),
                                 {{recording_names::format, std::to_string(recording_format)},
                                  {recording_names::version, std::string(version())},
                                  {recording_names::cell, options.cell_name},
                                  {recording_names::id, options.id},
                                  {recording_names::part, std::to_string(options.part)}}});
        attach_cell(options.cell_text, options.start_ns);
        schema_ = mcap_.add(mcap::Schema{std::string(frame_schema_name), "protobuf", frame_schema()});
        flush();
        sync_folder(std::filesystem::path(path).parent_path());
    }

    void write(std::string_view stream, std::string_view frame, std::uint64_t sequence, std::int64_t now_ns) {
        if (closed_) fail("{} is closed", file_.name());
        // An oversized frame is cut. The frame stays malformed, but cannot make its chunk too large to read.
        frame = frame.substr(0, max_frame_bytes + 1);
        mcap_.add(mcap::Message{channel_of(stream), static_cast<std::uint32_t>(sequence), log_time(now_ns), frame});
        if (stream == event_stream) attach_if_reload(frame, now_ns);
        if (mcap_.open_chunk_bytes() >= chunk_bytes) send_chunk();
        if (!waiting_since_ns_) waiting_since_ns_ = now_ns;
        sync_if_due(now_ns);
    }

    void poll(std::int64_t now_ns) {
        worker_.check();
        sync_if_due(now_ns);
    }

    std::uint64_t bytes() const { return bytes_; }

    void flush() {
        sync();
        worker_.drain();
    }

    void close() {
        if (std::exchange(closed_, true)) return;
        mcap_.finish();
        flush();
    }

private:
    std::uint16_t channel_of(std::string_view stream) {
        const auto found = channels_.find(stream);
        if (found != channels_.end()) return found->second;
        return channels_[std::string(stream)] = mcap_.add(mcap::Channel{schema_, printable(stream), "protobuf"});
    }

    void attach_cell(std::string_view text, std::int64_t now_ns) {
        mcap_.add(mcap::Attachment{log_time(now_ns), recording_names::cell_file, "application/toml", text});
    }

    void attach_if_reload(std::string_view bytes, std::int64_t now_ns) {
        Frame frame;
        try {
            decode(bytes, frame);
        } catch (const MalformedMessage&) {
            // The malformed frame is recorded as it arrived, and RecordingReader counts it as undecodable.
            return;
        }
        if (frame.event.kind == Event::Kind::reload) attach_cell(frame.event.text, now_ns);
    }

    void gather(std::string_view bytes) {
        bytes_ += bytes.size();
        gathered_ += bytes;
        if (gathered_.size() >= chunk_bytes) send_gathered();
    }

    void send_gathered() {
        worker_.post([this, bytes = std::exchange(gathered_, {})] { file_.write(bytes); });
    }

    void send_chunk() {
        mcap_.close_chunk();
        send_gathered();
    }

    void sync() {
        waiting_since_ns_.reset();
        mcap_.close_chunk();
        worker_.post([this, bytes = std::exchange(gathered_, {}), number = ++syncs_asked_] {
            file_.write(bytes);
            // Only the newest request syncs, so that a slow disk catches up with one sync for several requests.
            if (number == syncs_asked_) file_.sync();
        });
    }

    /// Syncs once the oldest frame has waited long enough. A wall clock that has been set back causes a sync at once,
    /// so that the clock change cannot delay the sync.
    void sync_if_due(std::int64_t now_ns) {
        if (waiting_since_ns_ && (now_ns - *waiting_since_ns_ >= longest_wait_ns || now_ns < *waiting_since_ns_))
            sync();
    }

    Descriptor file_;
    std::string gathered_;
    std::uint64_t bytes_ = 0;
    std::atomic<std::uint64_t> syncs_asked_ = 0;
    WorkerThread worker_{max_chunks_waiting};
    mcap::Writer mcap_;
    std::uint16_t schema_ = 0;
    std::map<std::string, std::uint16_t, std::less<>> channels_;
    /// When the oldest frame arrived for which no sync has been requested.
    std::optional<std::int64_t> waiting_since_ns_;
    bool closed_ = false;
};

RecordingWriter::RecordingWriter(const std::string& path, const RecordingOptions& options)
    : file_(std::make_unique<File>(path, options)) {}

RecordingWriter::~RecordingWriter() {
    try {
        close();
    } catch (const std::exception&) {
        // A destructor cannot report the failure. The file stays readable as far as it was written.
        return;
    }
}

void RecordingWriter::write(std::string_view stream, std::string_view frame, std::uint64_t sequence,
                            std::int64_t now_ns) {
    file_->write(stream, frame, sequence, now_ns);
}

void RecordingWriter::poll(std::int64_t now_ns) { file_->poll(now_ns); }

std::uint64_t RecordingWriter::bytes() const { return file_->bytes(); }

void RecordingWriter::flush() { file_->flush(); }

void RecordingWriter::close() { file_->close(); }

}  // namespace cellflow
