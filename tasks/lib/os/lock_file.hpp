#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace cellflow {

/// Holds a name against every other process, for as long as this one lives. The kernel keeps the lock, so a file that
/// a crash has left behind blocks nothing.
class LockFile {
public:
    /// Throws if it is held, saying that `what` is already running and as which process.
    /// With `tidy_folder`, the folder is made if need be, and removed with its last file.
    LockFile(std::filesystem::path file, const std::string& what, bool tidy_folder = false);
    ~LockFile();
    LockFile(const LockFile&) = delete;
    LockFile& operator=(const LockFile&) = delete;

    /// The id of the process that holds it, if any does.
    static std::optional<int> owner(const std::filesystem::path& file);

private:
    std::filesystem::path file_;
    bool tidy_folder_;
    int descriptor_ = -1;
};

}  // namespace cellflow
