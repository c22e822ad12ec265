#include "tasks/lib/formats/read_ahead.hpp"

#include <string>
#include <utility>
#include <vector>

#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/os/worker_thread.hpp"

namespace cellflow {
namespace {

class ReadAhead final : public LogSource {
public:
    ReadAhead(const std::function<std::unique_ptr<LogSource>(const Warn&)>& open, Warn warn) : warn_(std::move(warn)) {
        source_ = open([this](const std::string& text) {
            if (kept_warnings_ == nullptr) return warn_(text);
            kept_warnings_->push_back(text);
        });
        contents_ = source_->contents();
        worker_.post([this] { fill(); });
    }

    std::vector<LogContents> contents() const override { return contents_; }
    double progress() const override { return progress_; }

    bool next(Message& message) override {
        if (taken_ == ready_.size()) {
            worker_.drain();
            std::swap(ready_, filling_);
            taken_ = 0;
            if (!ready_.back().is_end) worker_.post([this] { fill(); });
        }
        Entry& entry = ready_[taken_];
        for (const std::string& text : std::exchange(entry.warnings, {})) warn_(text);
        if (entry.failure) std::rethrow_exception(entry.failure);
        progress_ = entry.progress;
        if (entry.is_end) return false;
        std::swap(message, entry.message);
        ++taken_;
        return true;
    }

    /// The worker is idle after `conclude`.
    LostEnds lost_ends() const override { return source_->lost_ends(); }

    void conclude() override {
        worker_.drain();
        source_->conclude();
    }

private:
    /// The outcome of one call of the source's `next`.
    struct Entry {
        Message message;
        std::vector<std::string> warnings;
        std::exception_ptr failure;
        double progress = 0;
        bool is_end = false;
    };

    /// Reads many frames at a time, because waking a thread is slow.
    void fill() {
        constexpr std::size_t values_in_batch = 1 << 16;
        std::size_t count = 0;
        for (std::size_t values = 0; values < values_in_batch;) {
            if (count == filling_.size()) filling_.emplace_back();
            Entry& entry = filling_[count++];
            kept_warnings_ = &entry.warnings;
            try {
                entry.is_end = !source_->next(entry.message);
                entry.progress = source_->progress();
            } catch (...) {
                entry.failure = std::current_exception();
                entry.is_end = true;
            }
            values += entry.is_end ? values_in_batch : max_frame_rows * (entry.message.frame.columns.size() + 1);
        }
        kept_warnings_ = nullptr;
        filling_.resize(count);
    }

    Warn warn_;
    std::vector<std::string>* kept_warnings_ = nullptr;  ///< set while the worker reads
    std::unique_ptr<LogSource> source_;
    std::vector<LogContents> contents_;
    std::vector<Entry> filling_;
    std::vector<Entry> ready_;
    std::size_t taken_ = 0;
    double progress_ = 0;
    // The worker is the last member, so that its thread stops before the members that it uses are destroyed.
    WorkerThread worker_{1};
};

}  // namespace

std::unique_ptr<LogSource> read_ahead(const std::function<std::unique_ptr<LogSource>(const Warn&)>& open, Warn warn) {
    return std::make_unique<ReadAhead>(open, std::move(warn));
}

}  // namespace cellflow
