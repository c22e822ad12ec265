#include "plugins/registry/model/inverse.hpp"

#include <algorithm>

namespace cellflow {

static_assert(most_trials <= Block::capacity);

Root Inverse::solve_row(Block& rows, std::size_t row, const Equations& equations, Block& trials) const {
    const double way = rows[sign][row];
    if (way == 0) return unknown_is_signal ? Root{Root::Outcome::found, 0} : Root{};
    trials.resize(most_trials);
    for (const Slot slot : known) std::ranges::fill(trials[slot], rows[slot][row]);
    const auto trial = [&](std::span<const double> x, std::span<double> f, std::span<Flags> flags) {
        trials.resize(x.size());
        std::ranges::copy(x, trials[unknown].begin());
        std::ranges::fill(trials.flags(), 0);
        equations.run(trials);
        std::ranges::copy(trials[result], f.begin());
        std::ranges::copy(trials.flags(), flags.begin());
    };
    return find_root(std::cref(trial), rows[target][row] * (result_is_mirrored ? way : 1), search);
}

void Inverse::solve(Block& rows, const Equations& equations, Block& trials) const {
    for (std::size_t row = 0; row < rows.size(); ++row) {
        const Root root = is_bad(rows.flags()[row]) ? Root{} : solve_row(rows, row, equations, trials);
        rows[unknown][row] = root.x;
        rows.flags()[row] |= flag_if(root.outcome != Root::Outcome::found, flag::not_converged);
    }
}

}  // namespace cellflow
