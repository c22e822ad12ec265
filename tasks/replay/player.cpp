#include "tasks/replay/player.hpp"

#include <algorithm>
#include <cmath>

#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/timeline.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/formats/rows.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/replay/replay_publisher.hpp"

namespace cellflow {
namespace {

/// Maps a row's data time to the moment at which the row must be sent.
class ReplayClock {
public:
    explicit ReplayClock(double speed) : speed_(speed) {}

    Instant due(std::int64_t time_ns, Instant now) {
        // A row whose time is slightly earlier is sent at once. A long step back means that the log begins again.
        if (!origin_ns_ || time_ns < newest_ns_ - Timeline::least_clock_step_ns) {
            origin_ns_ = newest_ns_ = time_ns;
            start_ = now;
        }
        newest_ns_ = std::max(newest_ns_, time_ns);
        const double wait_ns = std::min(static_cast<double>(time_ns - *origin_ns_) / speed_, 1e18);
        return start_ + std::chrono::nanoseconds(std::llround(wait_ns));
    }

private:
    double speed_;
    std::optional<std::int64_t> origin_ns_;
    std::int64_t newest_ns_ = 0;
    Instant start_;
};

/// One pass through the logs.
class ReplayPass {
public:
    ReplayPass(const ReplayOptions& options, ReplayPublisher& publisher) : options_(options), publisher_(publisher) {
        if (options.speed) replay_clock_.emplace(*options.speed);
    }

    std::uint64_t play(LogSet& logs) {
        Progress progress;
        for (Message message; logs.next(message); progress.show(logs.progress())) {
            Frame& frame = message.frame;
            if (message.stream == event_stream) {
                if (frame.event.kind == Event::Kind::replay)
                    frame.event.text = std::ranges::count(logs.files(), "-") > 0 ? piped_replay : "";
                publisher_.publish(message.stream, frame);
                continue;
            }
            // Replay splits frames, so it assigns new sequence numbers. Where the log's numbers reset, the new
            // ones reset too.
            Numbering& numbering = numbering_[message.stream];
            if (frame.sequence < numbering.read) numbering.sent = 0;
            numbering.read = frame.sequence;
            if (frame.rows() == 0) send(message.stream, frame);
            if (frame.rows() > 0 && !first_ns_) first_ns_ = frame.time_ns[0];
            if (replay_clock_) judge_times(frame, numbering.timeline);
            for (std::size_t first = 0; first < frame.rows() && !stop_requested();) first = play_from(message, first);
        }
        return rows_;
    }

private:
    struct Numbering {
        std::uint64_t read = 0;
        std::uint64_t sent = 0;
        Timeline timeline;
    };

    void judge_times(const Frame& frame, Timeline& timeline) {
        is_outlier_.assign(frame.rows(), false);
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            const auto [earlier, own] = timeline.take(frame.time_ns[row]);
            if (earlier && row > 0) is_outlier_[row - 1] = earlier->is(RowTime::Kind::outlier);
            is_outlier_[row] = own && own->is(RowTime::Kind::outlier);
        }
        last_row_is_suspect_ = timeline.is_waiting();
    }

    /// One wild time must not stop the replay. So an outlier is sent at once, and a row that may be one waits only
    /// briefly. After a true gap, the next row waits for the rest.
    Instant due(const Frame& frame, std::size_t row, Instant now) {
        if (!replay_clock_ || is_outlier_[row]) return now;
        const Instant moment = replay_clock_->due(frame.time_ns[row], now);
        constexpr std::chrono::seconds longest_suspect_wait(10);
        return last_row_is_suspect_ && row + 1 == frame.rows() ? std::min(moment, now + longest_suspect_wait) : moment;
    }

    bool is_wanted(const Frame& frame, std::size_t row) const {
        const auto past = [&](const TimeBound& bound) {
            return frame.time_ns[row] - bound.time_ns - (frame.dates && !bound.is_date ? *first_ns_ : 0);
        };
        return (!options_.from || past(*options_.from) >= 0) && (!options_.to || past(*options_.to) <= 0);
    }

    /// Waits until the row `first` is due. Sends that row and all later rows that are due, and returns the next index.
    std::size_t play_from(Message& message, std::size_t first) {
        Frame& frame = message.frame;
        if (!is_wanted(frame, first)) return first + 1;
        if (replay_clock_) publisher_.wait_until(due(frame, first, Clock::now()));
        const auto now = Clock::now();
        std::size_t last = first + 1;
        while (last < frame.rows() && is_wanted(frame, last) && due(frame, last, now) <= now) ++last;
        const bool whole = last - first == frame.rows();
        if (!whole) copy_rows(frame, first, last, part_);
        send(message.stream, whole ? frame : part_);
        return last;
    }

    void send(const std::string& stream, Frame& frame) {
        frame.sequence = ++numbering_[stream].sent;
        publisher_.publish(stream, frame);
        rows_ += frame.rows();
    }

    const ReplayOptions& options_;
    ReplayPublisher& publisher_;
    std::optional<ReplayClock> replay_clock_;
    std::map<std::string, Numbering> numbering_;
    std::optional<std::int64_t> first_ns_;
    std::vector<bool> is_outlier_;  ///< for each row of the current frame
    bool last_row_is_suspect_ = false;
    Frame part_;
    std::uint64_t rows_ = 0;
};

}  // namespace

std::uint64_t replay(const ReplayOptions& options) {
    catch_signals();
    // The logs are read with the settings of the cell file, even if the running cell has not been reloaded yet.
    const Cell cell = load_cell(options.cell_file);
    std::unique_ptr<LogSet> logs = open_logs(cell, options.logs, Supply::some_streams);
    const RunningCell running(options.cell_file);
    if (running->text != cell.text)
        print_warning("the running cell is not the one in its file: `cellflow reload` makes it so");
    ReplayPublisher publisher(running.address(), *running, logs->streams());
    std::uint64_t rows = ReplayPass(options, publisher).play(*logs);
    while (options.loop && rows > 0 && !stop_requested()) {
        logs = open_logs(cell, options.logs, Supply::some_streams);
        rows += ReplayPass(options, publisher).play(*logs);
    }
    publisher.wait_for_results();
    return rows;
}

}  // namespace cellflow
