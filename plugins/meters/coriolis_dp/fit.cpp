#include "plugins/meters/coriolis_dp/fit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "plugins/meters/coriolis_dp/equations.hpp"
#include "plugins/registry/fit/calibration.hpp"

namespace cellflow::coriolis_dp {
namespace {

constexpr std::size_t least_points = 6;

/// Step 2: a quadratic through zero for each fluid. Points within 15 % in viscosity and density are of one fluid.
Series smoothed_drops(const Trial& trial, std::vector<std::string>& notes) {
    Series drops = trial.reference;
    std::valarray<bool> done(false, drops.size());
    for (std::size_t first = 0; first < drops.size(); ++first) {
        if (done[first]) continue;
        const auto near = [&](const Series& all) {
            return std::valarray<bool>(std::abs(all / all[first] - 1.0) < 0.15);
        };
        const std::valarray<bool> same = near(trial["viscosity"]) && near(trial["density"]) && !done;
        const LinearFit quadratic =
            least_squares(powers_of(Series(trial["mass_flow"][same]), 1, 2), Series(trial.reference[same]));
        drops[same] = quadratic.fitted;
        done = done || same;
        notes.push_back(fmt::format("at {:.4g} Pa s: dp = {:.6g}·m² + {:.6g}·m, in SI", trial["viscosity"][first],
                                    quadratic.coefficients[1], quadratic.coefficients[0]));
    }
    return drops;
}

/// Step 5. Given its two rates, either form is linear in the other three coefficients. So only the rates are searched
/// for: over a grid that spans the data, then over ever finer ones around the best.
class ManifoldSearch {
public:
    ManifoldSearch(Manifold::Form form, Series reynolds, Series loss)
        : form_(form), reynolds_(std::move(reynolds)), loss_(std::move(loss)) {
        const Interval log_rates{std::log(0.05 / reynolds_.max()), std::log(8 / reynolds_.min())};
        Point centre{(log_rates.low + log_rates.high) / 2, (log_rates.low + log_rates.high) / 2};
        for (int level = 0; level < 24; ++level) {
            const int half = level == 0 ? 16 : 3;
            const double step = (log_rates.high - log_rates.low) / 32 * std::pow(0.7, level);
            const Point around = centre;
            for (int i = -half; i <= half; ++i) {
                for (int j = -half; j <= half; ++j) {
                    const Point rates{around.x + i * step, around.y + j * step};
                    // Two rates that nearly agree give huge terms that cancel, and nothing more.
                    if (rates.x > rates.y + 0.2 && rates.x <= log_rates.high && rates.y >= log_rates.low &&
                        improves(rates))
                        centre = rates;
                }
            }
        }
        if (best_.coefficients.empty())
            refuse("the system is singular: the points span too little of Re to determine K_M");
    }

    double r_squared() const { return cellflow::r_squared(loss_, best_.fitted); }

    std::vector<double> coefficients() const {
        const std::vector<double>& a = best_.coefficients;
        const bool rational = form_ == Manifold::Form::rational;  // whose rates are a2·a3 and a4·a5
        return {a[0], a[1], rational ? rates_.x / a[1] : rates_.x, a[2], rational ? rates_.y / a[2] : rates_.y};
    }

private:
    Series decay(double rate) const {
        return form_ == Manifold::Form::exponential ? Series(std::exp(-rate * reynolds_))
                                                    : Series(1.0 / (1.0 + rate * reynolds_));
    }

    bool improves(Point log_rates) {
        const Point rates{std::exp(log_rates.x), std::exp(log_rates.y)};
        const auto fit = try_least_squares({Series(1.0, loss_.size()), decay(rates.x), decay(rates.y)}, loss_);
        const double error = fit ? ((fit->fitted - loss_) * (fit->fitted - loss_)).sum() : HUGE_VAL;
        if (!(error < least_error_)) return false;
        least_error_ = error;
        best_ = *fit;
        rates_ = rates;
        return true;
    }

    Manifold::Form form_;
    Series reynolds_;
    Series loss_;
    LinearFit best_;
    Point rates_;
    double least_error_ = HUGE_VAL;
};

Node manifold_table(const std::string& form, const std::vector<double>& coefficients) {
    Node table;
    table.set("form", Node::of(form));
    table.set("coefficients", rounded(coefficients));
    return table;
}

std::string form_to_fit(const Calibration& calibration) {
    if (!calibration.options().form.empty()) return calibration.options().form;
    const Node* manifold = calibration.keys().find("manifold");
    const Node* given = manifold != nullptr ? manifold->find("form") : nullptr;
    return given != nullptr ? given->text : "exponential";
}

void fit_range(Fitted& fitted, const std::string& key, const std::string& form, const Series& reynolds,
               const Series& loss) {
    const ManifoldSearch search(form == "rational" ? Manifold::Form::rational : Manifold::Form::exponential, reynolds,
                                loss);
    Node table = manifold_table(form, search.coefficients());
    table.set("reynolds_range", range_of(reynolds));
    fitted.changes.set.emplace_back(key, table);
    fitted.parameters += 5;
    fitted.notes.push_back(
        fmt::format("{}: K_M against Re has r² {:.7f}; the report asks for 0.9995", key, search.r_squared()));
}

}  // namespace

Fitted fit(Calibration& calibration) {
    if (calibration.reference_column().name != "pressure_drop") refuse("the table's reference must be pressure_drop");
    const std::string form = form_to_fit(calibration);
    const Changes no_manifold{{{"manifold", manifold_table(form, {0, 0, 0, 0, 0})}}, {"manifold_laminar"}};
    const double one_psi = parse_unit("psi", Quantity::pressure_difference).scale;
    if (!calibration.options().all_points)
        calibration.leave_out(calibration.run(no_manifold).reference < one_psi, "under 1 psi");
    calibration.require_points(least_points);

    Fitted fitted{.changes = {{}, {"manifold_laminar"}}, .changes_hold_range = true};
    const Trial trial = calibration.run(no_manifold);
    const Series dynamic_pressure = trial["density"] * trial["tube_velocity"] * trial["tube_velocity"] / 2.0;
    const Series loss = (smoothed_drops(trial, fitted.notes) - trial["pressure_drop"]) / dynamic_pressure;  // eq. 8
    const Series& reynolds = trial["reynolds"];
    const std::valarray<bool> laminar = reynolds < laminar_limit;
    const auto laminar_points = static_cast<std::size_t>(std::ranges::count(laminar, true));
    if (laminar_points < least_points || reynolds.size() - laminar_points < least_points) {
        fit_range(fitted, "manifold", form, reynolds, loss);
        return fitted;
    }
    fit_range(fitted, "manifold", form, reynolds[!laminar], loss[!laminar]);
    fit_range(fitted, "manifold_laminar", form, reynolds[laminar], loss[laminar]);
    return fitted;
}

}  // namespace cellflow::coriolis_dp
