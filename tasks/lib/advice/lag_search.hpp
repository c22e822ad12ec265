#pragma once

#include <optional>
#include <utility>

#include "conversions/table.hpp"
#include "tasks/lib/advice/trace.hpp"

namespace cellflow {

/// The lag at which a signal correlates best with a reference. All times are in seconds.
struct LagEstimate {
    enum class Verdict {
        found,
        too_short,  ///< the two signals have too little time in common
        too_flat,   ///< one of them hardly changes, or they do not change together
        at_edge,    ///< the best lag lies at an end of those that were tried
        imprecise,  ///< the parts of the log disagree
        periodic,   ///< other lags fit as well
        drifting,   ///< the first and the last third of the log have different lags
    };

    Verdict verdict = Verdict::too_short;
    double lag = no_value;
    double r = 0;
    double margin = HUGE_VAL;     ///< three standard errors of the lag
    bool is_of_changes = false;   ///< `r` is that of the signals' rates of change
    double other_lag = no_value;  ///< if periodic: the next lag that fits as well
    std::pair<double, double> first_and_last_third{no_value, no_value};
};

/// Tries the lags within `range`. Of several that fit equally well, it takes the one nearest to `expected`.
///
/// It computes Pearson's r at each lag, of the signals and of their rates of change, and takes the way that gives the
/// more precise lag. The precision is that of a jackknife: it leaves out one part of the log after the other.
LagEstimate find_lag(const Trace& reference, const Trace& signal, Interval range, double expected);

}  // namespace cellflow
