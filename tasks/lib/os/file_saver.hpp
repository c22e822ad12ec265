#pragma once

#include <condition_variable>
#include <filesystem>
#include <map>
#include <mutex>
#include <thread>

namespace cellflow {

/// Keeps small files in one folder up to date, from a thread of its own, so that a slow disk never delays the caller.
/// Only the newest text of each file is written. A write that fails is tried again until it succeeds.
class FileSaver {
public:
    enum class Durability {
        until_reboot,
        /// Each file and its folder are synced, and the file's previous text is kept under `previous_copy`.
        through_power_cut,
    };

    FileSaver(std::filesystem::path folder, Durability durability)
        : folder_(std::move(folder)), durability_(durability) {}

    /// Makes one last attempt to write what is still queued.
    ~FileSaver();

    static std::filesystem::path previous_copy(const std::filesystem::path& file) {
        return file.string() + ".previous";
    }

    /// Queues the text, unless the file already has it.
    void save(const std::string& name, std::string text);

    /// The file may have been changed by another process, so the next `save` must write it in any case.
    void forget(const std::string& name);

    /// A number that rises with each text that is queued. `is_saved` tells whether all texts up to it are on the disk.
    std::uint64_t last_queued() const;
    bool is_saved(std::uint64_t queued) const;

    /// Why the last attempt failed; empty if it succeeded.
    std::string failure() const;

    /// Waits until every queued text is written, or until an attempt to write them has failed.
    void wait();

private:
    using Texts = std::map<std::string, std::string>;

    void work();
    void write(const Texts& texts) const;

    std::filesystem::path folder_;
    Durability durability_;
    Texts newest_;  ///< used by the caller's thread only

    mutable std::mutex mutex_;
    std::condition_variable changed_;
    Texts queue_;
    std::uint64_t queued_ = 0;
    std::uint64_t attempted_ = 0;
    std::uint64_t saved_ = 0;
    std::string failure_;
    bool closing_ = false;
    std::thread thread_;
};

}  // namespace cellflow
