#pragma once

#include <string>

#include "conversions/status.hpp"
#include "plugins/registry/block.hpp"

namespace cellflow {

/// A guess about a signal. It changes no number and no status.
struct Finding {
    std::string kind;  ///< "delay", "frozen", "clipped", "cutoff" or "bad_rows"
    std::string meter;
    std::string input;        ///< empty if no input is at fault
    double value = no_value;  ///< in SI
    std::string suggest;      ///< the key to paste; empty if the log supports none
    std::string message;      ///< the evidence, the effect on the totals, and what to do
};

}  // namespace cellflow
