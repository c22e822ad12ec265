#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/timeline.hpp"
#include "tasks/lib/engine/window_sums.hpp"

namespace cellflow {

/// Cuts a log wherever a mode number changes. An interval whose edges are in doubt gets a doubt for that time.
class ModeCutter {
public:
    explicit ModeCutter(Source mode) : mode_(std::move(mode)) {}

    /// Throws InputError if the variable changes too often to be a mode number, or if its times allow no cut.
    void take(const std::string& stream, const Frame& frame);

    /// Each interval's name, and its times.
    std::vector<std::pair<std::string, TimeWindow>> intervals();

    /// From the sample before the last one to the last.
    std::int64_t last_step_ns() const { return last_step_ns_; }

private:
    struct Sample {
        std::int64_t time_ns = 0;
        double mode = no_value;  ///< NaN if the sample is bad
    };
    struct Run {
        Sample first;
        std::vector<DoubtCause> unsure_times;
    };

    void add(const Sample& sample, const RowTime& time);
    void doubt_last_run(Flags word, std::int64_t from_ns, std::int64_t length_ns);

    Source mode_;
    std::vector<Run> runs_;
    SampleTimeline<Sample> samples_;
    std::optional<std::int64_t> repeated_until_ns_;  ///< after a step back, times up to this one come a second time
    std::int64_t last_ns_ = 0;
    std::int64_t last_step_ns_ = 0;
    std::int64_t last_sound_ns_ = 0;
    bool repeats_mode_ = false;  ///< the last two sound samples were equal
    int bad_samples_ = 0;        ///< since the last sound one
};

}  // namespace cellflow
