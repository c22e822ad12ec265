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
        std::string task;  ///< the task whose meters to run; empty means all meters

        /// Live, a meter does nothing until its `started` event, which marks that point for any recomputation.
        /// A meter that gets a new input stream in a reload waits too, because the subscription takes time.
        bool await_start = false;
    };

    Engine(std::shared_ptr<const Cell> cell, Options options, Sink sink);

    /// Takes the next frame of any stream or of the events, and hands every result that follows to the sink.
    /// Returns a message if the frame had a fault. A `reload` event is the caller's to act on.
    const std::string& take(const std::string& stream, const Frame& frame);

    /// The two halves of `take`, so that the rows of several frames can be computed together. The results are the
    /// same, as long as `compute` comes before each event.
    const std::string& accept(const std::string& stream, const Frame& frame);
    void compute();

    /// Swaps the cell between two frames. Unchanged meters go on as they were; changed ones keep their totals.
    void reload(std::shared_ptr<const Cell> cell);

    /// Computes every row that is still waiting, with the values that have arrived so far.
    void flush();

    const Cell& cell() const { return *cell_; }

    /// The streams that the engine needs from other processes, and those among them that a row is waiting for.
    std::vector<std::string> streams() const;
    std::vector<std::string> awaited() const;

    /// The meters that wait for their `started` event.
    std::vector<std::string> unstarted() const;

    void for_each_runner(const std::function<void(MeterRunner&)>& visit) const;

private:
    struct Route;
    struct LocalMeter {
        std::unique_ptr<MeterRunner> runner;
        bool started = false;
        std::string start_token;
        const Route* route = nullptr;  ///< where this meter's results go
    };
    struct Route {
        bool computed = false;
        bool local = false;
        std::uint64_t sequence = 0;
        std::vector<LocalMeter*> consumers;
    };

    void take_event(const Frame& frame);
    void start(LocalMeter& local, const Event& event);
    void drain(LocalMeter& local);
    void find_routes();

    std::shared_ptr<const Cell> cell_;
    Options options_;
    Sink sink_;
    std::vector<LocalMeter> meters_;  ///< each meter comes after the meters that feed it
    std::map<std::string, Route, std::less<>> routes_;
    std::string problem_;
};

}  // namespace cellflow
