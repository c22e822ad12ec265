#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace cellflow {

/// A lock on a file, which only one process can hold. The kernel releases the lock when that process ends, so a file
/// that a crash has left behind blocks nothing.
class LockFile {
public:
    /// Throws if another process holds the lock, saying that `what` is already running and as which process.
    /// With `tidy_folder`, the folder is made if need be, and removed with its last file.
    LockFile(std::filesystem::path file, const std::string& what, bool tidy_folder = false);
    ~LockFile();
    LockFile(const LockFile&) = delete;
    LockFile& operator=(const LockFile&) = delete;

    /// The id of the process that holds the lock, if any does.
    static std::optional<int> owner(const std::filesystem::path& file);

private:
    std::filesystem::path file_;
    bool tidy_folder_;
    int descriptor_ = -1;
};

}  // namespace cellflow
