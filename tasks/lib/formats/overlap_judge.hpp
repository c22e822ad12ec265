#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/status.hpp"
#include "plugins/registry/timeline.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/warnings.hpp"

namespace cellflow {

/// Judges the samples of one stream that has several logs, where two of them give a variable for the same times.
///
/// A logger may repeat the last rows of one file in the next. Such a copy of a row is left out. Any other overlap is
/// likely to be two tests that both begin at zero. Their merged rows belong to neither test, so those samples become
/// uncertain.
class OverlapJudge {
public:
    /// `files` has the name of each log, for the warnings.
    OverlapJudge(std::vector<std::string> files, Warn warn) : files_(std::move(files)), warn_(std::move(warn)) {}

    /// Takes the stream's frames in their merged order, and adds to their flags. `log` is a place in `files`.
    void take(std::size_t log, Frame& frame);

private:
    enum class Overlap { none, copy, mixed };

    struct Sample {
        std::int64_t time_ns = 0;
        double value = 0;
        Flags flags = 0;
    };

    /// One variable in one log.
    struct Series {
        Timeline timeline;
        std::uint64_t samples = 0;
    };

    struct Variable {
        std::map<std::size_t, Series> logs;  ///< those that have given a sample
        std::size_t last_log = 0;            ///< of the last sample that was not a copy
        Sample last;
        bool last_is_mixed = false;
    };

    Overlap judge(Variable& variable, std::size_t log, const Sample& sample);
    void warn_once(bool& has_warned, std::size_t first_log, std::size_t second_log, std::string_view outcome);

    std::vector<std::string> files_;
    Warn warn_;
    std::map<std::string, Variable> variables_;  ///< by their names in lower case
    bool has_warned_of_copies_ = false;
    bool has_warned_of_mixing_ = false;
};

}  // namespace cellflow
