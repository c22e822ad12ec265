#include "tasks/lib/os/lock_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "conversions/error.hpp"

namespace cellflow {
namespace {

// A POSIX record lock, since the kernel can say who holds one. Its holder must not open the file a second time.
struct flock whole_file() {
    return {.l_type = F_WRLCK, .l_whence = SEEK_SET};
}

std::optional<int> holder_of(int descriptor) {
    struct flock lock = whole_file();
    const bool held = fcntl(descriptor, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    return held ? std::optional(lock.l_pid) : std::nullopt;
}

bool is_still_named(int descriptor) {
    struct stat opened {};
    return fstat(descriptor, &opened) == 0 && opened.st_nlink > 0;
}

}  // namespace

LockFile::LockFile(std::filesystem::path file, std::string what, bool tidy_folder)
    : file_(std::move(file)), what_(std::move(what)), tidy_folder_(tidy_folder) {
    lock();
}

void LockFile::lock() {
    // A process that is ending may remove the file or the folder between any two of these steps.
    for (int attempt = 0; attempt < 100; ++attempt) {
        if (tidy_folder_) mkdir(file_.parent_path().c_str(), 0700);
        descriptor_ = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (descriptor_ < 0) continue;
        const struct flock lock = whole_file();
        if (fcntl(descriptor_, F_SETLK, &lock) == 0 && is_still_named(descriptor_)) return hold_folder();
        const auto holder = holder_of(descriptor_);
        close(std::exchange(descriptor_, -1));
        if (holder) fail("{} is already running, as process {}", what_, *holder);
    }
    fail("cannot lock {}: {}", file_.string(), std::strerror(errno));
}

/// systemd-tmpfiles does not clean a folder on which a process holds a lock; see tmpfiles.d(5).
void LockFile::hold_folder() {
    if (!tidy_folder_) return;
    folder_ = Descriptor(open(file_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC), file_.parent_path());
    flock(folder_.number(), LOCK_SH | LOCK_NB);
}

void LockFile::restore_if_removed() {
    if (is_still_named(descriptor_)) return;
    close(descriptor_);
    mkdir(file_.parent_path().parent_path().c_str(), 0700);
    try {
        lock();
    } catch (const std::exception&) {
        return;  // the process works without the file, and the next call tries again
    }
}

LockFile::~LockFile() {
    if (descriptor_ < 0) return;
    unlink(file_.c_str());
    close(descriptor_);
    if (tidy_folder_) rmdir(file_.parent_path().c_str());
}

std::optional<int> LockFile::owner(const std::filesystem::path& file) {
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return std::nullopt;
    const auto holder = holder_of(descriptor);
    close(descriptor);
    return holder;
}

}  // namespace cellflow
