#pragma once

#include <functional>
#include <memory>

#include "tasks/lib/cell/running_cell.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/frames.hpp"
#include "tests/support/scratch.hpp"
#include "tests/system/process.hpp"

namespace cellflow::testing {

/// A folder with a cell file, whose sockets and saved totals stay inside it.
struct Site : Scratch {
    explicit Site(const std::string& cell_text);

    /// `cellflow VERB CELL ARGUMENTS…`
    Command command(const std::string& subcommand, const Command& arguments = {}) const;
    Finished call(const std::string& subcommand, const Command& arguments = {}) const {
        return run_to_end(command(subcommand, arguments));
    }

    /// `cellflow run`, once it is ready.
    std::unique_ptr<Process> run(const Command& arguments = {}) const;

    /// What is left where its processes meet.
    std::vector<std::string> leftover_files() const;

    std::string cell;
};

/// A data-acquisition system and a consumer of results in one, on real sockets.
class Peer {
public:
    struct Row {
        std::int64_t time_ns = 0;
        std::vector<double> values;
        std::string status;
    };

    Peer(const Site& site, const std::set<std::string>& streams);

    /// One row of `daq.dp` in Pa, a millisecond after the last. Returns its time.
    std::int64_t send(double dp);

    /// Deals with messages until the condition holds. Throws at the deadline.
    void until(const std::function<bool()>& condition);

    /// Sends a row every millisecond until the condition holds.
    void stream_until(const std::function<bool()>& condition);

    /// Sends a row, and waits for the meter's answer to it.
    Row ask(const std::string& meter, double dp);

    /// Streams until the meter gives a good row for a sample sent from now on.
    void await_flow(const std::string& meter);

    /// A process's health now. It waits for that process to be running.
    Health health(const std::string& process);

    BusClient bus;
    std::map<std::string, std::vector<Row>> rows;
    std::uint64_t sent = 0;

private:
    void receive(std::chrono::milliseconds timeout);
};

/// An LFE on `daq.dp` whose mass flow in kg/s is `gain` times its dp in Pa.
std::string linear_meter(const std::string& name, int gain, const std::string& more = "");

/// A formula whose value is one more than the mass flow of `feeder`.
std::string follower_meter(const std::string& name, const std::string& feeder, const std::string& more = "");

/// A loopback port that nothing listens on.
int free_port();

}  // namespace cellflow::testing
