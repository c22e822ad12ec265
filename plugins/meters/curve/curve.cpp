#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "plugins/meters/curve/fit.hpp"
#include "plugins/registry/free_output.hpp"
#include "plugins/registry/model/scale.hpp"

namespace cellflow::curve {
namespace {

bool turns_back(const std::vector<Point>& points) {
    return !std::ranges::is_sorted(points, std::less{}, &Point::y) &&
           !std::ranges::is_sorted(points, std::greater{}, &Point::y);
}

class Curve final : public Meter {
public:
    explicit Curve(Setup& setup) {
        Keys& keys = setup.keys();
        unit_ = keys["unit"].unit(std::nullopt).value_or(Unit{});
        const std::string flow(general::flow_of(unit_.quantity));
        const std::string name = keys.has("output") ? keys["output"].text() : flow.empty() ? "value" : flow;
        signal_ = only_signal(setup, {name});
        result_ = setup.output(free_output(name, unit_, keys["unit"]));

        const std::string form = keys.either({"points", "polynomial"});
        if (form == "points") read_points(setup, !flow.empty());
        if (form == "polynomial") read_polynomial(setup);
        if (!keys.has("calibrated_range")) {
            if (!coefficients_.empty()) limit_unranged_polynomial(setup, !flow.empty());
            return;
        }
        const Interval range = keys["calibrated_range"].interval(Quantity::dimensionless);
        limit(setup, range);
        if (!flow.empty() && turns_back(polynomial_over(range)))
            keys["polynomial"].reject("the flow both rises and falls within `calibrated_range`");
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double signal = signal_.unit.from_si(rows[signal_.slot][i]);
            rows[result_][i] = unit_.to_si(table_ ? table_->extended(signal) : polynomial(signal));
        }
    }

private:
    double polynomial(double x) const {
        double sum = 0;
        for (std::size_t k = coefficients_.size(); k > 0; --k) sum = sum * x + coefficients_[k - 1];
        return sum;
    }

    std::vector<Point> polynomial_over(Interval signals) const {
        constexpr int steps = 200;
        std::vector<Point> points(steps + 1);
        for (int i = 0; i <= steps; ++i) {
            points[i].x = std::lerp(signals.low, signals.high, static_cast<double>(i) / steps);
            points[i].y = polynomial(points[i].x);
        }
        return points;
    }

    void read_points(Setup& setup, bool is_flow) {
        const Setting points = setup.keys()["points"];
        table_ = points.points(Quantity::dimensionless, Quantity::dimensionless);
        if (!table_) return;
        if (is_flow && turns_back(table_->points())) points.reject("the flow both rises and falls with the signal");
        limit(setup, table_->domain());
        setup.describe("method", fmt::format("straight lines between {} points", table_->points().size()));
    }

    void read_polynomial(Setup& setup) {
        const Setting list = setup.keys()["polynomial"];
        coefficients_ = list.numbers();
        if (list.is_list() && coefficients_.empty()) list.reject("expected [c0, c1, ...]");
        setup.describe("method", fmt::format("polynomial of {} terms, the constant first", coefficients_.size()));
    }

    void limit(Setup& setup, Interval signals) const {
        const Quantity quantity = signal_.unit.quantity;
        Interval si{signal_.unit.to_si(signals.low), signal_.unit.to_si(signals.high)};
        if (quantity == Quantity::current && current_loop::working.contains(si.low) &&
            current_loop::working.contains(si.high)) {
            setup.limit(signal_.slot, {"a 4-20 mA signal", current_loop::working, flag::invalid, quantity});
            // A transmitter measures a little beyond its span. At rest it reads on either side of 4 mA.
            if (si.low < 4.1e-3) si.low = std::min(si.low, current_loop::measuring.low);
            if (si.high > 19.9e-3) si.high = std::max(si.high, current_loop::measuring.high);
        }
        if (quantity == Quantity::frequency && si.low >= 0)
            setup.limit(signal_.slot, {"a frequency", {0, HUGE_VAL}, flag::invalid, quantity});
        setup.limit(signal_.slot, {"signal", si, flag::calibration, quantity});
    }

    /// With no range to go by, a polynomial holds from its first rise to the point where it turns over. One that is no
    /// flow, or that only falls, may fall instead.
    void limit_unranged_polynomial(Setup& setup, bool is_flow) const {
        if (signal_.unit.quantity == Quantity::current)
            setup.keys()["polynomial"].warn("with no `calibrated_range`, a broken 4-20 mA loop is not noticed");
        const auto terms = std::span(coefficients_).subspan(1);
        const auto leading = std::ranges::find_if(terms, [](double c) { return c != 0; });
        if (leading == terms.end()) return;
        const double way = (is_flow ? std::ranges::max(terms) : *leading) > 0 ? 1 : -1;
        const auto goes_on = [&](double x) { return way * slope(x) >= 0; };
        const auto first_where = [&](double x, bool wanted) {
            while (std::abs(x) < 1e12 && goes_on(x) != wanted) x *= 1.002;
            return std::abs(x) < 1e12 ? x : std::copysign(HUGE_VAL, x);
        };
        constexpr double near_zero = 1e-9;
        const double start = first_where(near_zero, true);
        if (std::isinf(start)) return;
        const Interval signals{start == near_zero ? first_where(-near_zero, false) : start, first_where(start, false)};
        setup.limit(signal_.slot, {"where the polynomial has turned over, the signal",
                                   {signal_.unit.to_si(signals.low), signal_.unit.to_si(signals.high)},
                                   flag::calibration,
                                   signal_.unit.quantity});
    }

    double slope(double x) const {
        double sum = 0;
        for (std::size_t k = coefficients_.size() - 1; k > 0; --k)
            sum = sum * x + static_cast<double>(k) * coefficients_[k];
        return sum;
    }

    FreeInput signal_;
    Unit unit_;
    Slot result_;
    std::optional<Table> table_;
    std::vector<double> coefficients_;
};

}  // namespace

MeterType type() {
    return {
        .name = "curve",
        .summary = "A calibration table or polynomial, from any signal to any quantity",
        .keys = {{"points", "`[[signal, value], …]`", "", "joined by straight lines; the signals strictly rise"},
                 {"polynomial", "`[c0, c1, …]`", "", "in place of `points`: c0 + c1·signal + …"},
                 {"unit", "unit", "", "that of the curve's values"},
                 {"output", "text", "", "the result's name; else `mass_flow` or the like for a flow, or `value`"},
                 {"calibrated_range", "[low, high]", "",
                  "of the signal, in its `as` unit; outside it rows are `uncertain`"}},
        .inputs = {{"signal", Quantity::dimensionless, "of any quantity; the curve sees it in the unit `as`"}},
        .reversible = true,
        .has_free_inputs = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Curve>(setup); },
        .fit = fit,
        .fit_forms = {"polynomial", "points"},
    };
}

}  // namespace cellflow::curve
