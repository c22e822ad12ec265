#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conversions/status.hpp"
#include "plugins/registry/link/endpoint.hpp"
#include "plugins/registry/link/port.hpp"
#include "plugins/registry/settings/keys.hpp"

/// What a type of source is made of. A source reads one instrument, and publishes one stream.
namespace cellflow {

/// One variable's value in one read, in the unit that the cell file gives it.
struct SourceSample {
    double value = no_value;
    Flags flags = 0;
};

/// The result of one read. Before the read, each sample of a polled source is `missing`, and each sample of a
/// streaming source is `no_sample`.
struct SourceRow {
    std::vector<SourceSample> samples;    ///< in the order of the variables
    std::string error;                    ///< why some of the variables could not be read; it raises an alarm
    std::optional<std::int64_t> time_ns;  ///< since 1970, if a streaming source knows when its samples were taken

    void set_failed(std::size_t variable, const std::string& why) {
        samples[variable] = {no_value, flag::invalid};
        if (error.empty()) error = why;
    }
};

/// The protocol of one source. Its calls may block, and throw LinkError.
///
/// Schedules, timestamps, reconnection, alarms and statistics are not its concern.
class SourceDriver {
public:
    virtual ~SourceDriver() = default;

    /// Whether the instrument sends by itself. Otherwise it is polled.
    virtual bool is_streaming() const { return false; }
    /// Whether a late reply can be told from the reply to the next request. If not, the line rests after a timeout.
    virtual bool numbers_its_requests() const { return false; }

    /// Called each time that the port has been opened. A type that opens its own connection does that here.
    virtual void connect(Port& /*port*/) {}
    virtual void disconnect() {}

    /// Polls once, or waits a fraction of a second for streamed data. Returns whether there is a row.
    virtual bool read(Port& port, SourceRow& row) = 0;
};

/// What a type's `build` works with. Mistakes in the cell file are reported through the keys, and not thrown.
struct LinkSetup {
    Keys& keys;
    std::vector<Keys>& variables;  ///< the table of each variable, in the file's order
    const Endpoint& endpoint;
    std::filesystem::path folder;  ///< that of the cell file
};

/// What a type of source and a type of sink both declare.
struct LinkType {
    std::string name;
    std::string summary;
    std::string sample;  ///< a commented cell file with one such link
    std::vector<Scheme> schemes;
    std::vector<Key> keys;           ///< its own, beside those that every source or sink has
    std::vector<Key> variable_keys;  ///< its own keys in the table of a variable
};

struct SourceType : LinkType {
    /// The driver connects by itself, and gets a port that is not open. Such sources share no connection.
    bool opens_own_connection = false;
    /// It must open nothing, because `check` and `compute` call it too.
    std::unique_ptr<SourceDriver> (*build)(LinkSetup& setup) = nullptr;
};

}  // namespace cellflow
