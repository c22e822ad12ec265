#include "plugins/registry/model/direction.hpp"

#include <cmath>

#include "conversions/elementary.hpp"

namespace cellflow {

CELLFLOW_VECTORISED void Direction::before_equations(Block& rows) const {
    const auto signs = rows[sign];
    const auto gates = rows[gate];
    const auto signal = rows[signed_signal.value_or(gate)];
    const double backwards = !signed_signal ? 1 : reverse == Reverse::zero ? 0 : -1;
    const double at_rest = signed_signal ? 0 : 1;
    const double least = cutoff;
#pragma omp simd
    for (std::size_t i = 0; i < signs.size(); ++i) {
        const double way = signal[i] < 0 ? backwards : signal[i] == 0 ? at_rest : 1;
        signs[i] = std::abs(gates[i]) < least ? 0 : way;
    }
    if (!magnitude) return;
    const auto magnitudes = rows[*magnitude];
#pragma omp simd
    for (std::size_t i = 0; i < signs.size(); ++i) magnitudes[i] = std::abs(signal[i] * signs[i]);
}

void Direction::after_equations(Block& rows) const {
    const auto signs = rows[sign];
    const auto flags = rows.flags();
    const auto gates = rows[gate];
    const std::optional<Slot> sign_carrier = signed_signal ? signed_signal : signed_flow;
    const auto carrier = rows[sign_carrier.value_or(sign)];
    bool changed = false;
    for (std::size_t i = 0; i < signs.size(); ++i) {
        if (signs[i] > 0 && !(carrier[i] < 0)) continue;
        const bool cut_off = std::abs(gates[i]) < cutoff;
        const bool reversed = !cut_off && carrier[i] < 0;
        if (cut_off || (reversed && reverse == Reverse::zero)) {
            signs[i] = 0;
            // The method's limits say nothing of a flow that was set to zero.
            if (!is_bad(flags[i])) flags[i] = rows.inherited()[i];
        }
        flags[i] |= flag_if(cut_off, flag::cutoff) | flag_if(reversed, reverse_flags);
        changed = true;
    }
    if (!changed) return;
    for (const Slot slot : directional) {
        const auto values = rows[slot];
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = signs[i] == 0 ? 0 : values[i] * signs[i];
    }
}

Direction Direction::unclipped() const {
    Direction result = *this;
    result.cutoff = 0;
    result.reverse = Reverse::signed_flow;
    return result;
}

}  // namespace cellflow
