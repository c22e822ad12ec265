#pragma once

#include <map>

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"

namespace cellflow {

/// The latest live sample of each variable that a task's meters hold between their rows. With these samples, a meter
/// that is started or rebuilt does not have to wait for a slow source, such as a barometer.
class HeldSamples {
public:
    /// The readings that a meter holds: all that come from streams, except its trigger.
    static std::vector<const Reading*> readings_of(const CellMeter& meter);

    /// Keeps exactly the variables of these meters. A variable that was kept before keeps its sample.
    void follow(const std::vector<const CellMeter*>& meters);

    void take(const std::string& stream, const Frame& frame);
    void forget(const std::string& stream);

    /// Replaces the samples of the meter's variables with those in `samples`.
    void replace(const CellMeter& meter, const std::vector<HeldSample>& samples);

    std::vector<HeldSample> samples_of(const CellMeter& meter) const;
    std::vector<HeldSample> all() const;

    /// How often a sample has been the first of its variable, or has followed the one before it after a long time.
    /// Such a sample will not be replaced soon, so a task saves it at once.
    std::uint64_t slow_samples() const { return slow_samples_; }

private:
    struct Entry {
        HeldSample sample;
        bool is_set = false;
    };
    using Variables = std::map<std::string, Entry>;

    std::map<std::string, Variables> streams_;
    std::uint64_t slow_samples_ = 0;
};

}  // namespace cellflow
