#pragma once

#include <cstdint>
#include <deque>

namespace cellflow {

/// One input's samples of the last seconds. They tell the input's level and its noise.
class RecentSamples {
public:
    struct Level {
        double mean = 0;
        double samples = 0;  ///< how many went into the mean
        double noise = 0;    ///< the standard deviation of one sample; 0 if too few samples are known
    };

    /// The level is the mean over `span_ns`, and over two samples at least.
    explicit RecentSamples(std::int64_t span_ns) : span_ns_(span_ns) {}

    void add(std::int64_t time_ns, double value);

    bool empty() const { return samples_.empty(); }
    std::int64_t newest_ns() const { return samples_.back().time_ns; }
    double newest_value() const { return samples_.back().value; }

    /// There must be a sample.
    Level level() const;

private:
    struct Sample {
        std::int64_t time_ns = 0;
        double value = 0;
    };

    bool is_in_span(const Sample& sample) const {
        return sample.time_ns <= newest_ns() && newest_ns() - sample.time_ns <= span_ns_;
    }
    double noise() const;

    std::int64_t span_ns_;
    std::deque<Sample> samples_;
};

}  // namespace cellflow
