#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "plugins/meters/curve/fit.hpp"
#include "plugins/registry/free_output.hpp"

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
        read_signal(setup, name);
        result_ = setup.output(free_output(name, unit_, keys["unit"]));

        const std::string form = keys.either({"points", "polynomial"});
        if (form == "points") read_points(setup, !flow.empty());
        if (form == "polynomial") read_polynomial(setup);
        if (!keys.has("calibrated_range")) return;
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

    void read_signal(Setup& setup, const std::string& output) {
        const std::vector<FreeInput> inputs = setup.free_inputs({output});
        const auto signal = std::ranges::find(inputs, "signal", &FreeInput::name);
        if (signal != inputs.end()) signal_ = *signal;
        if (signal == inputs.end())
            setup.keys().table().reject(R"(needs the input signal = { from = "...", as = "V" })");
        for (const FreeInput& input : inputs) {
            if (input.name == "signal" || find_named(general::inputs(), input.name)) continue;
            setup.keys()["inputs"].reject(fmt::format("a curve has no input '{}'; its own is 'signal'", input.name));
        }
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
        const Interval si{signal_.unit.to_si(signals.low), signal_.unit.to_si(signals.high)};
        setup.limit(signal_.slot, {"signal", si, flag::calibration, signal_.unit.quantity});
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
