#include "tasks/recorder/rotating_recording.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "tasks/lib/formats/recording_parts.hpp"
#include "tasks/lib/os/log.hpp"

namespace cellflow {

RotatingRecording::RotatingRecording(std::filesystem::path first, RecordingOptions options, Rotation rotation,
                                     bool resumes, Instant now)
    : first_(std::move(first)), options_(std::move(options)), rotation_(rotation) {
    const auto earlier = parts_on_disk(first_, resumes ? options_.id : "");
    if (!earlier.empty()) options_.part = earlier.rbegin()->first + 1;
    std::error_code absent;
    const bool first_is_unused = earlier.empty() && (!exists(first_) || file_size(first_, absent) == 0);
    if (resumes) options_.overwrite = first_is_unused;
    open_part(resumes && !first_is_unused ? next_part_name(first_) : first_, now);
    if (resumes) log::warning("the recording goes on in " + file_.string());
}

void RotatingRecording::open_part(std::filesystem::path file, Instant now) {
    file_ = std::move(file);
    options_.start_ns = wall_clock_ns();
    writer_ = std::make_unique<RecordingWriter>(file_, options_);
    watched_ = Descriptor(open(file_.c_str(), O_PATH | O_CLOEXEC), file_.string());
    options_.overwrite = false;
    began_ = now;
    head_bytes_ = writer_->bytes();
    if (!rotation_.parts_to_keep) return;
    for (const auto& [part, old_file] : parts_on_disk(first_, options_.id)) {
        std::error_code stays;
        if (options_.part - part >= *rotation_.parts_to_keep && remove(old_file, stays))
            log::info("deleted " + old_file.string());
    }
}

void RotatingRecording::rotate_if_due(const std::string& cell_text, Instant now) {
    const bool is_large = rotation_.max_bytes && writer_->bytes() >= std::max(*rotation_.max_bytes, head_bytes_ + 1);
    if (!is_large && !(rotation_.max_time && now - began_ >= *rotation_.max_time)) return;
    rotate(cell_text, now);
}

std::optional<std::filesystem::path> RotatingRecording::replace_if_deleted(const std::string& cell_text, Instant now) {
    struct stat status {};
    if (fstat(watched_.number(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_nlink > 0) return std::nullopt;
    std::filesystem::path deleted = file_;
    rotate(cell_text, now);
    return deleted;
}

void RotatingRecording::rotate(const std::string& cell_text, Instant now) {
    writer_->close();
    options_.cell_text = cell_text;
    ++options_.part;
    open_part(next_part_name(first_), now);
    log::info("the recording goes on in " + file_.string());
}

}  // namespace cellflow
