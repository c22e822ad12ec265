#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "plugins/registry/block.hpp"
#include "plugins/registry/model/model.hpp"
#include "tasks/lib/engine/recent_samples.hpp"

namespace cellflow {

/// Which sample of one input a row has got.
struct UsedSample {
    std::int64_t time_ns = 0;
    std::int64_t lacking_ns = 0;  ///< if the input's data has ended too early for the row, by how much; else 0
};

/// An input that reads late has no samples for a meter's last rows, unless its data goes on for longer than the
/// trigger's. Those rows take the input's last sample, which is right only in a steady state. This class gives them
/// `gap` if any input of the meter shows that the state is not steady.
class EarlyEndWatch {
public:
    /// `lag_ns` is the longest time for which a row waits for any of the model's readings.
    EarlyEndWatch(const Model& model, std::int64_t lag_ns);

    /// Where the feed of a reading must write the samples that it has used for the next `count` rows.
    std::span<UsedSample> used_samples(std::size_t reading, std::size_t count);

    /// Takes the rows that `used_samples` describe, and flags those in doubt. `rows` is a Block of `model`.
    void take_rows(const Model& model, Block& rows);

    /// For each reading that has had a row flagged, the longest time that its data has lacked.
    const std::map<std::size_t, std::int64_t>& lacking_ns() const { return lacking_ns_; }

private:
    struct Watched {
        std::size_t reading = 0;
        RecentSamples recent;
        bool needs_flow = false;  ///< the trigger is a flow and this input is none, so it has no effect at zero flow
        std::vector<UsedSample> used;

        // While samples are lacking: the input's level before, and its samples from the newest at that time onwards.
        RecentSamples::Level before;
        double sum_since = 0;
        double samples_since = 0;

        void begin_comparison();
        void take(std::int64_t time_ns, double value);
        bool has_moved(std::int64_t lacking_ns) const;
    };

    void take_row(const Model& model, Block& rows, std::size_t row);

    std::vector<Watched> watched_;
    bool lacks_samples_ = false;  ///< for the last row
    bool is_in_doubt_ = false;    ///< lasts until no sample is lacking
    std::map<std::size_t, std::int64_t> lacking_ns_;
};

}  // namespace cellflow
