#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// A lock on a file, which only one process can hold. The kernel releases the lock when that process ends, so a file
/// that a crash has left behind blocks nothing.
class LockFile {
public:
    /// Throws if another process holds the lock, saying that `what` is already running and as which process.
    /// With `tidy_folder`, the folder is made if need be, protected from cleaners, and removed with its last file.
    LockFile(std::filesystem::path file, std::string what, bool tidy_folder = false);
    ~LockFile();
    LockFile(const LockFile&) = delete;
    LockFile& operator=(const LockFile&) = delete;

    /// Makes and locks the file again, if somebody has removed it.
    void restore_if_removed();

    /// The id of the process that holds the lock, if any does.
    static std::optional<int> owner(const std::filesystem::path& file);

private:
    void lock();
    void hold_folder();

    std::filesystem::path file_;
    std::string what_;
    Descriptor folder_;
    bool tidy_folder_;
    int descriptor_ = -1;
};

}  // namespace cellflow
