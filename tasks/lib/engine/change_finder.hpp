#pragma once

#include <cmath>

#include "conversions/noticeable_error.hpp"
#include "conversions/status.hpp"

namespace cellflow {

/// Finds the samples at which a variable has moved noticeably since the last such sample. So a slow drift counts too.
class ChangeFinder {
public:
    bool is_change(double value) {
        const bool has_moved = std::abs(value - level_) > noticeable_error * std::abs(level_);
        if (has_moved || std::isnan(level_)) level_ = value;
        return has_moved;
    }

private:
    double level_ = no_value;
};

}  // namespace cellflow
