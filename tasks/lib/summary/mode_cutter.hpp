#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/interval_sums.hpp"

namespace cellflow {

/// Cuts a log wherever a mode number changes. An interval whose edges are in doubt gets a lower status.
class ModeCutter {
public:
    explicit ModeCutter(Source mode) : mode_(std::move(mode)) {}

    /// Throws InputError if the variable changes too often to be a mode number, or if its times allow no cut.
    void take(const std::string& stream, const Frame& frame);

    /// Each interval's name, and its times.
    std::vector<std::pair<std::string, TimeWindow>> intervals() const;

private:
    struct Sample {
        std::int64_t time_ns = 0;
        double mode = no_value;  ///< NaN if the sample is bad
    };
    struct Run {
        Sample first;
        Flags doubts = 0;
    };

    void take_sample(const Sample& sample);
    void add(const Sample& sample);

    Source mode_;
    std::vector<Run> runs_;
    StepJudge steps_;
    Sample behind_;  ///< the sample that `steps_` has set aside
    std::int64_t last_ns_ = 0;
    std::optional<std::int64_t> repeated_until_ns_;  ///< after a step back, times up to this one come a second time
    bool last_began_a_run_ = false;
    int bad_samples_ = 0;  ///< since the last sound one
};

}  // namespace cellflow
