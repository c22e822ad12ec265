#include "tasks/lib/os/file_saver.hpp"

#include <utility>

#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {

FileSaver::~FileSaver() {
    if (!thread_.joinable()) return;
    {
        const std::lock_guard lock(mutex_);
        closing_ = true;
    }
    changed_.notify_all();
    thread_.join();
}

void FileSaver::save(const std::string& name, std::string text) {
    if (newest_[name] == text) return;
    newest_[name] = text;
    if (!thread_.joinable()) thread_ = start_thread([this] { work(); });
    const std::lock_guard lock(mutex_);
    queue_[name] = std::move(text);
    ++queued_;
    changed_.notify_all();
}

void FileSaver::forget(const std::string& name) {
    newest_.erase(name);
    const std::lock_guard lock(mutex_);
    queue_.erase(name);
}

std::uint64_t FileSaver::last_queued() const {
    const std::lock_guard lock(mutex_);
    return queued_;
}

bool FileSaver::is_saved(std::uint64_t queued) const {
    const std::lock_guard lock(mutex_);
    return saved_ >= queued;
}

std::string FileSaver::failure() const {
    const std::lock_guard lock(mutex_);
    return failure_;
}

void FileSaver::wait() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return attempted_ == queued_; });
}

void FileSaver::work() {
    constexpr std::chrono::milliseconds retry_period(250);
    std::unique_lock lock(mutex_);
    for (bool is_last_attempt = false; !is_last_attempt;) {
        const auto has_news = [&] { return closing_ || attempted_ < queued_; };
        if (failure_.empty()) changed_.wait(lock, has_news);
        if (!failure_.empty()) changed_.wait_for(lock, retry_period, has_news);
        is_last_attempt = closing_;
        Texts texts = std::exchange(queue_, {});
        const std::uint64_t queued = queued_;
        lock.unlock();
        std::string failure;
        try {
            if (!texts.empty()) write(texts);
        } catch (const std::exception& error) {
            failure = error.what();
        }
        lock.lock();
        if (failure.empty()) saved_ = queued;
        if (!failure.empty()) queue_.merge(texts);  // a text that was queued meanwhile is newer, and stays
        failure_ = std::move(failure);
        attempted_ = queued;
        changed_.notify_all();
    }
}

void FileSaver::write(const Texts& texts) const {
    namespace fs = std::filesystem;
    if (durability_ == Durability::until_reboot) {
        for (const auto& [name, text] : texts) replace_file(folder_ / name, text, OutputFile::Sync::never);
        return;
    }
    if (fs::create_directories(folder_)) sync_folder(folder_.parent_path());
    for (const auto& [name, text] : texts) {
        // A second name for the old file, so that the file itself is never absent. A file system without links keeps
        // no previous copy.
        std::error_code ignored;
        if (exists(folder_ / name, ignored)) fs::remove(previous_copy(folder_ / name), ignored);
        fs::create_hard_link(folder_ / name, previous_copy(folder_ / name), ignored);
        replace_file(folder_ / name, text, OutputFile::Sync::always);
    }
    sync_folder(folder_);
}

}  // namespace cellflow
