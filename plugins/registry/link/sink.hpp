#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "plugins/registry/link/source.hpp"

/// What a type of sink is made of. A sink gives the cell's latest live values to another system.
namespace cellflow {

/// The numbers are those of a status register.
enum class SinkStatus { good, uncertain, bad, stale };

/// The latest value of one variable. It is NaN if the status is bad or stale.
struct SinkValue {
    std::string name;
    std::string unit;
    double value = no_value;
    SinkStatus status = SinkStatus::stale;
    Flags flags = 0;
    bool is_total = false;
    std::uint64_t samples = 0;  ///< how many have arrived
};

/// The latest row of one stream.
struct SinkRow {
    std::string stream;
    double time = no_value;  ///< in seconds
    SinkStatus status = SinkStatus::stale;
    std::vector<std::string> reasons;
    std::vector<SinkValue> values;
};

/// The cell at one moment. All values of one stream come from the same row, and none comes from a replay.
struct SinkSnapshot {
    std::vector<SinkValue> values;  ///< one for each of the sink's `variables`, in its `unit`
    std::vector<SinkRow> rows;      ///< one for each of the sink's `streams`
    std::uint64_t heartbeat = 0;    ///< rises about ten times a second while the cell runs
};

using TakeSnapshot = std::function<SinkSnapshot()>;

/// The protocol of one sink. Its calls may block, and throw LinkError.
class SinkDriver {
public:
    virtual ~SinkDriver() = default;

    virtual void connect() = 0;
    virtual void disconnect() = 0;
    /// For a sink with a `period`: sends the snapshot.
    virtual void send(const SinkSnapshot& /*snapshot*/) {}
    /// Handles the network for `longest_wait` at most. Returns how many requests it has answered.
    virtual std::size_t serve(std::chrono::milliseconds longest_wait, const TakeSnapshot& take_snapshot) = 0;
};

/// A type that declares `variable_keys` takes `variables`. Any other takes `streams` and `period`.
struct SinkType : LinkType {
    /// It must open nothing, because `check` and `compute` call it too.
    std::unique_ptr<SinkDriver> (*build)(LinkSetup& setup) = nullptr;
};

}  // namespace cellflow
