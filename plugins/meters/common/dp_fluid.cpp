#include "plugins/meters/common/dp_fluid.hpp"

#include <algorithm>
#include <cmath>

#include "conversions/elementary.hpp"

namespace cellflow {

DpFluid::DpFluid(Setup& setup, Slot dp)
    : density(setup.input("density")),
      drop_ratio(setup.scratch()),
      dp_(dp),
      is_gas_(setup.input("is_gas")),
      always_liquid_(setup.phase() == Phase::liquid && !(setup.fluid() && setup.fluid()->is_water)) {
    constexpr double lightest_liquid = 200;
    if (always_liquid_) {
        isentropic_exponent = setup.scratch();
        setup.limit(density,
                    {"a liquid's density", {lightest_liquid, HUGE_VAL}, flag::incompressible, Quantity::density});
        return;
    }
    pressure_ = setup.input("pressure");
    isentropic_exponent = setup.input("isentropic_exponent");
    vapour_pressure_ = setup.optional_input("vapour_pressure");
    setup.limit(isentropic_exponent, {"isentropic_exponent", {0.8, HUGE_VAL}});  // even a heavy vapour has more
    setup.limit(drop_ratio, {"dp/p", {0, 0.25}, flag::pressure_ratio});
}

CELLFLOW_VECTORISED void DpFluid::prepare(Block& rows) const {
    const auto ratio = rows[drop_ratio];
    if (always_liquid_) {
        std::ranges::fill(ratio, 0);
        std::ranges::fill(rows[isentropic_exponent], 2);
        return;
    }
    const auto dp = rows[dp_];
    const auto pressure = rows[*pressure_];
    const auto is_gas = rows[is_gas_];
    const auto flags = rows.flags();
#pragma omp simd
    for (std::size_t i = 0; i < ratio.size(); ++i) {
        ratio[i] = is_gas[i] * dp[i] / pressure[i];
        flags[i] |= flag_if(dp[i] >= pressure[i], flag::invalid | flag::pressure_ratio);
    }
    for (std::size_t i = 0; vapour_pressure_ && i < ratio.size(); ++i) {
        flags[i] |= flag_if(is_gas[i] == 0 && pressure[i] - dp[i] < rows[*vapour_pressure_][i], flag::phase);
    }
}

}  // namespace cellflow
