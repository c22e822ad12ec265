#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugins/registry/timeline.hpp"
#include "tasks/lib/formats/log_source.hpp"

namespace cellflow {

/// One log of a LogSet, with the frame that was last read from it.
class OpenLog {
public:
    /// `is_merged` says that other logs are read beside this one.
    OpenLog(std::unique_ptr<LogSource> log_source, std::string file_name, double file_size, bool is_merged);

    /// Reads the next message, unless one is at hand.
    void fetch();

    /// Returns the time by which a row is merged. A frame without rows, such as a reset, stays between the frames
    /// around it in its log.
    std::int64_t time_at(std::size_t index) const {
        if (message.frame.rows() == 0) return time_without_rows_ns_;
        return is_merged_ ? merge_times_ns_[index] : message.frame.time_ns[index];
    }

    /// The times of the first and the last row so far. They are known only if other logs are read beside this one.
    std::optional<std::int64_t> first_ns() const { return first_ns_; }
    std::optional<std::int64_t> last_ns() const { return last_ns_; }

    std::optional<LogStart> start() const { return contents.empty() ? std::nullopt : contents[0].start; }

    std::unique_ptr<LogSource> source;
    std::string file;
    double weight = 0;                        ///< the file size, which weights this log in the total progress
    std::optional<std::string> first_stream;  ///< by name, of the streams that the log supplies
    std::vector<LogContents> contents;
    std::int64_t shift_ns = 0;  ///< added to every time; set it before the first `fetch`
    bool gets_dates = false;    ///< the shift turns its times into dates
    Message message;
    LogSource::Step step = LogSource::Step::onward;  ///< at `message`
    std::size_t row = 0;                             ///< the first row of `message` that has not been passed on
    bool at_hand = false;

private:
    struct Unfetched {
        Message message;
        LogSource::Step step = LogSource::Step::onward;
    };

    bool read(Message& into, LogSource::Step& step_into);
    std::optional<std::int64_t> time_of_next_rows();
    void find_merge_times();

    bool is_merged_;
    bool ended_ = false;
    std::vector<std::int64_t> merge_times_ns_;
    std::deque<Unfetched> read_early_;
    std::int64_t time_without_rows_ns_ = std::numeric_limits<std::int64_t>::min();
    std::optional<std::int64_t> first_ns_;
    std::optional<std::int64_t> last_ns_;
    Timeline timeline_;
};

}  // namespace cellflow
