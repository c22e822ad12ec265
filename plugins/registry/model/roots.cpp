#include "plugins/registry/model/roots.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "conversions/elementary.hpp"

namespace cellflow {
namespace {

constexpr std::size_t rungs = 64;

struct Trial {
    double x = 0;
    double residual = 0;  ///< NaN where f is not defined
    Flags flags = 0;
};

/// Trial points in rising order.
struct Ladder {
    std::array<double, most_trials> x{};
    std::array<double, most_trials> residual{};
    std::array<Flags, most_trials> flags{};
    std::size_t size = 0;

    Trial operator[](std::size_t i) const { return {x[i], residual[i], flags[i]}; }
};

Ladder geometric_ladder(const Search& search) {
    std::array<double, rungs> magnitudes{search.magnitudes.low};
    const double step = math::pow(search.magnitudes.high / search.magnitudes.low, 1.0 / (rungs - 1));
    for (std::size_t i = 1; i < rungs; ++i) magnitudes[i] = magnitudes[i - 1] * step;
    Ladder ladder;
    for (std::size_t i = search.either_sign ? rungs : 0; i > 0; --i) ladder.x[ladder.size++] = -magnitudes[i - 1];
    if (search.from_zero || search.either_sign) ladder.x[ladder.size++] = 0;
    for (const double magnitude : magnitudes) ladder.x[ladder.size++] = magnitude;
    return ladder;
}

/// A finer ladder around the nearest miss. A root may hide beside a peak, or at the edge of where f is defined.
std::optional<Ladder> closer_ladder(const Ladder& ladder) {
    std::optional<std::size_t> best;
    for (std::size_t i = 0; i < ladder.size; ++i) {
        if (std::abs(ladder.residual[i]) < (best ? std::abs(ladder.residual[*best]) : HUGE_VAL)) best = i;
    }
    if (!best) return std::nullopt;
    const double low = ladder.x[*best == 0 ? 0 : *best - 1];
    const double high = ladder.x[std::min(*best + 1, ladder.size - 1)];
    Ladder closer{.size = rungs};
    for (std::size_t i = 0; i < rungs; ++i) closer.x[i] = std::lerp(low, high, static_cast<double>(i) / (rungs - 1));
    return closer;
}

class RootFinder {
public:
    RootFinder(const TrialFunction& f, double target) : f_(f), target_(target) {}

    Root among(Ladder& ladder, bool take_lowest) const {
        evaluate({ladder.x.data(), ladder.size}, {ladder.residual.data(), ladder.size},
                 {ladder.flags.data(), ladder.size});
        Root result;
        Quality best = Quality::bad;
        for (std::size_t i = 0; i < ladder.size; ++i) {
            const auto root = root_at(ladder, i);
            if (!root || quality_of(root->flags) > best) continue;
            if (take_lowest) return {Root::Outcome::found, root->x};
            const bool tie = quality_of(root->flags) == best;
            result = tie ? Root{Root::Outcome::several} : Root{Root::Outcome::found, root->x};
            best = quality_of(root->flags);
        }
        return result;
    }

private:
    void evaluate(std::span<const double> x, std::span<double> residual, std::span<Flags> flags) const {
        f_(x, residual, flags);
        for (std::size_t i = 0; i < x.size(); ++i) {
            residual[i] = is_bad(flags[i]) || !std::isfinite(residual[i]) ? no_value : residual[i] - target_;
        }
    }

    /// The root on rung `i`, or between it and the next.
    std::optional<Trial> root_at(const Ladder& ladder, std::size_t i) const {
        if (ladder.residual[i] == 0) return ladder[i];
        const double next = i + 1 < ladder.size ? ladder.residual[i + 1] : no_value;
        const bool crosses = ladder.residual[i] < 0 ? next > 0 : ladder.residual[i] > 0 && next < 0;
        return crosses ? refine(ladder[i], ladder[i + 1]) : std::nullopt;
    }

    /// The Illinois form of false position, with a bisection now and then so that it is never much slower than that.
    std::optional<Trial> refine(Trial a, Trial b) const {
        constexpr int most_steps = 300;
        const double scale = target_ != 0 ? std::abs(target_) : std::abs(a.residual - b.residual);
        for (int step = 1; step <= most_steps && std::abs(b.residual) > 4e-16 * scale; ++step) {
            Trial c{.x = b.x - b.residual * (b.x - a.x) / (b.residual - a.residual)};
            const auto inside = [&] { return c.x > std::min(a.x, b.x) && c.x < std::max(a.x, b.x); };
            if (step % 8 == 0 || !inside()) c.x = a.x + (b.x - a.x) / 2;
            if (!inside()) break;
            evaluate({&c.x, 1}, {&c.residual, 1}, {&c.flags, 1});
            if (std::isnan(c.residual)) return std::nullopt;
            if ((c.residual < 0) != (b.residual < 0)) {
                a = b;
            } else {
                a.residual /= 2;
            }
            b = c;
        }
        // What is left over at a jump in f is no root.
        return std::abs(b.residual) <= 1e-9 * scale ? std::optional(b) : std::nullopt;
    }

    const TrialFunction& f_;
    double target_;
};

}  // namespace

Search Search::over(Quantity quantity) {
    switch (quantity) {
        case Quantity::temperature: return {{1, 5000}};
        case Quantity::pressure: return {{1e-2, 1e9}};
        case Quantity::density: return {{1e-6, 3e4}};
        case Quantity::viscosity: return {{1e-7, 1e4}};
        case Quantity::length: return {{1e-7, 1e3}};
        default: return {{1e-10, 1e10}};
    }
}

Root find_root(const TrialFunction& f, double target, const Search& search) {
    constexpr int most_zooms = 6;
    if (!std::isfinite(target)) return {};
    const RootFinder finder(f, target);
    std::optional<Ladder> ladder = geometric_ladder(search);
    for (int zoom = 0; ladder && zoom <= most_zooms; ++zoom) {
        const Root root = finder.among(*ladder, search.take_lowest);
        if (root.outcome != Root::Outcome::none) return root;
        ladder = closer_ladder(*ladder);
    }
    return {};
}

}  // namespace cellflow
