#pragma once

#include <functional>
#include <map>
#include <memory>

#include "tasks/lib/engine/held_samples.hpp"
#include "tasks/lib/engine/meter_runner.hpp"

namespace cellflow {

/// One meter in an engine. Live and replayed frames each have their own runner, so that they never mix in a held
/// sample, a filter or a total.
struct EngineMeter {
    std::unique_ptr<MeterRunner> live;
    std::unique_ptr<MeterRunner> replay;  ///< null until a replay feeds the meter
    bool last_rows_were_replayed = false;
    bool feeds_a_meter = false;
    bool started = false;
    std::string start_token;
    std::uint64_t sequence = 0;
    std::vector<Mark> open_intervals;  ///< the starts of the marked intervals that have no result yet

    const CellMeter& meter() const { return live->meter(); }

    /// The runner that gave the meter's last rows.
    MeterRunner& latest() const { return last_rows_were_replayed && replay ? *replay : *live; }

    template <typename Visit>
    void for_each_runner(const Visit& visit) const {
        visit(*live);
        if (replay) visit(*replay);
    }
};

/// Frames in, frames out, for some or all of a cell's meters. What comes out is a function of the cell and of the
/// ordered frames alone: the engine has no clock, no socket and no file.
class Engine {
public:
    using Sink = std::function<void(const std::string& stream, const Frame& frame)>;

    struct Options {
        std::string task;  ///< the task whose meters to run; empty means all meters

        /// Live, a meter does nothing until its `started` event, which marks that point for any recomputation.
        /// A meter that gets a new input stream in a reload waits too, because the subscription takes time.
        bool await_start = false;

        /// The frames are those of a running cell, in which a total begins when every input has its first sample.
        bool is_live = false;

        /// If set, it sees each meter's rows once they are evaluated, with every input and factor.
        std::function<void(const CellMeter& meter, std::span<const std::int64_t> time_ns, Block& rows)> observe;
    };

    Engine(std::shared_ptr<const Cell> cell, Options options, Sink sink);

    /// Takes the next frame of any stream or of the events, and hands every result that follows to the sink.
    /// Returns what was wrong with the frame. The caller must act on a `reload` event.
    const FrameProblems& take(const std::string& stream, const Frame& frame);

    /// The two halves of `take`, so that the rows of several frames can be computed together. The results are the
    /// same, as long as `compute` comes before each event.
    const FrameProblems& accept(const std::string& stream, const Frame& frame);
    void compute();

    /// Swaps the cell between two frames. Every meter that stays keeps its totals and its held samples.
    void reload(std::shared_ptr<const Cell> cell);

    /// Computes every row that is still waiting, with the values that have arrived so far.
    void flush();

    /// Totals and counts leave out the rows outside these times. Those rows are still computed, for filters and chains.
    void count_only(std::int64_t first_ns, std::int64_t last_ns);

    /// Adds an interval whose times are known before its rows come, to every meter.
    void add_window(const Mark& mark, const TimeWindow& window);
    /// Ends every interval. Call this after `flush`.
    void finish_intervals();
    /// Each meter's result for each interval that has ended since the last call.
    std::vector<FinishedInterval> take_finished_intervals() { return std::exchange(finished_, {}); }

    const Cell& cell() const { return *cell_; }

    /// The streams that the engine needs from other processes, and those among them that a row is waiting for.
    std::vector<std::string> streams() const;
    std::vector<std::string> awaited() const;

    /// Whether a row of this stream is suspect, and waits for the next.
    bool awaits_verdict(const std::string& stream) const;

    /// Each meter comes after the meters that feed it.
    const std::vector<EngineMeter>& meters() const { return meters_; }
    const EngineMeter& meter(std::string_view name) const;  ///< the meter must be among them
    const HeldSamples& held_samples() const { return held_; }

private:
    /// The meters that read one stream.
    struct Route {
        bool computed = false;
        bool local = false;      ///< a meter of this engine publishes the stream
        bool replaying = false;  ///< a replay is publishing the stream
        std::uint64_t live_sequence = 0;
        std::uint64_t replay_sequence = 0;
        std::vector<EngineMeter*> consumers;
    };

    void take_measured(const std::string& stream, Route& route, const Frame& frame);
    void take_computed(const std::string& stream, const Route& route, const Frame& frame);
    MeterRunner& replay_runner(EngineMeter& local);
    void take_event(const Event& event);
    void take_mark(EngineMeter& local, const Event& event);
    void collect_intervals(EngineMeter& local);
    void start(EngineMeter& local, const Event& event);
    void begin_replay(const Event& event);
    void release_rows_before_change(const Cell& next);
    void change(EngineMeter& local, const CellMeter& meter);
    void drain(EngineMeter& local);
    void find_routes();

    std::shared_ptr<const Cell> cell_;
    Options options_;
    Sink sink_;
    std::vector<EngineMeter> meters_;
    std::map<std::string, Route, std::less<>> routes_;
    HeldSamples held_;
    SamplePool pool_;
    FrameProblems problems_;
    std::optional<std::pair<std::int64_t, std::int64_t>> counted_times_;
    std::vector<std::pair<Mark, TimeWindow>> windows_;
    std::vector<FinishedInterval> finished_;
};

}  // namespace cellflow
