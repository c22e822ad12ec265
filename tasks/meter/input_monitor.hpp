#pragma once

#include <map>
#include <set>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/bus/bus_client.hpp"

namespace cellflow {

/// Watches by the wall clock whether a task's inputs are arriving, and names those that are not. No result depends
/// on it. An input that has never come is named with the nearest one that has, since that is usually a misspelling.
class InputWatch {
public:
    /// The readings of this task's meters that come from other processes.
    void watch(const Cell& cell, const std::string& task);

    void see(const Delivery& delivery);

    /// Logs what has newly gone missing or come back, and returns all that is missing.
    std::vector<std::string> review();

    /// Whether to listen to every stream for now, to learn which names are in use.
    bool wants_to_overhear() const;

private:
    struct Watched {
        std::string variable;
        Clock::duration max_age{};
        bool seen = false;  ///< since the last review
        std::optional<Clock::time_point> last_seen;
        bool reported = false;
    };

    void report_absent(const std::string& stream, const Watched& input) const;

    std::map<std::string, std::vector<Watched>, std::less<>> inputs_;
    std::set<std::string> arrived_;  ///< as "stream.variable", noted only while some input has never come
    std::size_t never_seen_ = 0;
    Clock::time_point began_;
    std::optional<Clock::time_point> first_traffic_;
};

}  // namespace cellflow
