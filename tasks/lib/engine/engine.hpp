#pragma once

#include <functional>
#include <map>
#include <memory>

#include "tasks/lib/engine/meter_runner.hpp"

namespace cellflow {

/// Frames in, frames out, for some or all of a cell's meters. What comes out is a function of the cell and of the
/// ordered frames alone: it has no clock, no socket and no file.
class Engine {
public:
    using Sink = std::function<void(const std::string& stream, const Frame& frame)>;

    struct Options {
        std::string task;  ///< whose meters to run; all, if empty

        /// Live, a meter does nothing until its `started` event, which marks that point for any recomputation.
        /// So does one that a reload gives a new stream, since subscribing to it takes time.
        bool await_start = false;
    };

    Engine(std::shared_ptr<const Cell> cell, Options options, Sink sink);

    /// Takes the next frame of any stream or of the events, and hands every result that follows to the sink.
    /// Returns what was wrong with the frame, or nothing. A `reload` event is the caller's to act on.
    const std::string& take(const std::string& stream, const Frame& frame);

    /// The two halves of `take`, so that the rows of several frames can be computed together. The results are the
    /// same, as long as `compute` comes before each event.
    const std::string& accept(const std::string& stream, const Frame& frame);
    void compute();

    /// Swaps the cell between two frames. Unchanged meters go on as they were; changed ones keep their totals.
    void reload(std::shared_ptr<const Cell> cell);

    /// Gives every row that is still waiting, with what there is.
    void flush();

    const Cell& cell() const { return *cell_; }

    /// The streams that it needs from outside, and those among them that a row is waiting for.
    std::vector<std::string> streams() const;
    std::vector<std::string> awaited() const;

    /// The meters that wait for their `started` event.
    std::vector<std::string> unstarted() const;

    void for_each_runner(const std::function<void(Runner&)>& visit) const;

private:
    struct Route;
    struct Station {
        std::unique_ptr<Runner> runner;
        bool started = false;
        std::string start_token;
        const Route* route = nullptr;  ///< of its own results
    };
    struct Route {
        bool computed = false;
        bool local = false;
        std::uint64_t sequence = 0;
        std::vector<Station*> consumers;
    };

    void take_event(const Frame& frame);
    void start(Station& station, const Event& event);
    void drain(Station& station);
    void find_routes();

    std::shared_ptr<const Cell> cell_;
    Options options_;
    Sink sink_;
    std::vector<Station> stations_;  ///< each after those that feed it
    std::map<std::string, Route, std::less<>> routes_;
    std::string complaint_;
};

}  // namespace cellflow
