#include "tasks/replay/player.hpp"

#include <algorithm>
#include <cmath>

#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/formats/rows.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/replay/flow_control.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/display/progress.hpp"

namespace cellflow {
namespace {

/// When each row is due by the wall clock.
class Pace {
public:
    explicit Pace(double speed) : speed_(speed) {}

    Clock::time_point due(std::int64_t time_ns) {
        // A row from a little earlier is simply overdue. After a long step back, the log has begun again.
        constexpr std::int64_t long_step_ns = 1'000'000'000;
        if (!origin_ns_ || time_ns < newest_ns_ - long_step_ns) {
            origin_ns_ = newest_ns_ = time_ns;
            start_ = Clock::now();
        }
        newest_ns_ = std::max(newest_ns_, time_ns);
        const double wait_ns = std::min(static_cast<double>(time_ns - *origin_ns_) / speed_, 1e18);
        return start_ + std::chrono::nanoseconds(std::llround(wait_ns));
    }

private:
    double speed_;
    std::optional<std::int64_t> origin_ns_;
    std::int64_t newest_ns_ = 0;
    Clock::time_point start_;
};

/// One pass through the logs.
class Pass {
public:
    Pass(const ReplayOptions& options, Escort& escort) : options_(options), escort_(escort) {
        if (options.speed) pace_.emplace(*options.speed);
    }

    std::uint64_t play(LogSet& logs) {
        Progress progress;
        for (Message message; logs.next(message); progress.show(logs.progress())) {
            Frame& frame = message.frame;
            if (message.stream == event_stream) {
                escort_.publish(message.stream, frame);
                continue;
            }
            // Frames are cut up here, and so are numbered anew. A fall stays a fall.
            Numbering& numbering = numbering_[message.stream];
            if (frame.sequence < numbering.read) numbering.sent = 0;
            numbering.read = frame.sequence;
            if (frame.rows() == 0) send(message.stream, frame);
            if (frame.rows() > 0 && !first_ns_) first_ns_ = frame.time_ns[0];
            for (std::size_t first = 0; first < frame.rows() && !stop_requested();) first = play_from(message, first);
        }
        return rows_;
    }

private:
    struct Numbering {
        std::uint64_t read = 0;
        std::uint64_t sent = 0;
    };

    bool is_wanted(const Frame& frame, std::size_t row) const {
        const auto past = [&](const TimeBound& bound) {
            return frame.time_ns[row] - bound.time_ns - (frame.dates && !bound.is_date ? *first_ns_ : 0);
        };
        return (!options_.from || past(*options_.from) >= 0) && (!options_.to || past(*options_.to) <= 0);
    }

    /// Waits for the row `first`, sends it with all after it that are due too, and returns the next.
    std::size_t play_from(Message& message, std::size_t first) {
        Frame& frame = message.frame;
        if (!is_wanted(frame, first)) return first + 1;
        if (pace_) escort_.wait_until(pace_->due(frame.time_ns[first]));
        const auto now = Clock::now();
        std::size_t last = first + 1;
        while (last < frame.rows() && is_wanted(frame, last) && (!pace_ || pace_->due(frame.time_ns[last]) <= now))
            ++last;
        const bool whole = last - first == frame.rows();
        if (!whole) copy_rows(frame, first, last, part_);
        send(message.stream, whole ? frame : part_);
        return last;
    }

    void send(const std::string& stream, Frame& frame) {
        frame.sequence = ++numbering_[stream].sent;
        escort_.publish(stream, frame);
        rows_ += frame.rows();
    }

    const ReplayOptions& options_;
    Escort& escort_;
    std::optional<Pace> pace_;
    std::map<std::string, Numbering> numbering_;
    std::optional<std::int64_t> first_ns_;
    Frame part_;
    std::uint64_t rows_ = 0;
};

}  // namespace

std::uint64_t replay(const ReplayOptions& options) {
    catch_signals();
    // The logs are read as the file says, even if the running cell has yet to be reloaded.
    const Cell cell = load_cell(options.cell_file);
    std::unique_ptr<LogSet> logs = open_logs(cell, options.logs, Supply::some_streams);
    const LiveCell running(options.cell_file);
    if (running->text != cell.text)
        print_warning("the running cell is not the one in its file: `cellflow reload` makes it so");
    Escort escort(running.place(), *running);
    std::uint64_t rows = Pass(options, escort).play(*logs);
    while (options.loop && rows > 0 && !stop_requested()) {
        logs = open_logs(cell, options.logs, Supply::some_streams);
        rows += Pass(options, escort).play(*logs);
    }
    escort.see_through();
    return rows;
}

}  // namespace cellflow
