#include "conversions/noticeable_error.hpp"
#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/thermal_growth.hpp"
#include "plugins/meters/lfe/fit.hpp"
#include "plugins/meters/lfe/sheet.hpp"

namespace cellflow::lfe {
namespace {

/// Flow is inversely proportional to viscosity, so that must be on the scale that the element was calibrated with.
struct MeriamScale {
    Slot temperature;
    Slot wet_to_dry;
};

/// Of dry air at 70 °F and one atmosphere, in kg/m³.
constexpr double standard_air_density = 1.2;

struct Columns {
    Slot dp;
    Slot density;
    Slot viscosity;
    Slot volume_flow;
};

CELLFLOW_VECTORISED void find_meriam_viscosity(Block& rows, MeriamScale scale, Slot result) {
    const auto temperature = rows[scale.temperature];
    const auto wet_to_dry = rows[scale.wet_to_dry];
    const auto viscosity = rows[result];
#pragma omp simd
    for (std::size_t i = 0; i < viscosity.size(); ++i) viscosity[i] = meriam_viscosity(temperature[i]) * wet_to_dry[i];
}

template <typename Equation>
CELLFLOW_VECTORISED void find_flow(Block& rows, Columns columns, const Equation equation) {
    const auto dp = rows[columns.dp];
    const auto density = rows[columns.density];
    const auto viscosity = rows[columns.viscosity];
    const auto flow = rows[columns.volume_flow];
#pragma omp simd
    for (std::size_t i = 0; i < flow.size(); ++i) flow[i] = equation.volume_flow({dp[i], density[i], viscosity[i]});
}

class Lfe final : public Meter {
public:
    explicit Lfe(Setup& setup) : correlation_(read_correlation(setup)), growth_(setup, "body_material", 3) {
        columns_.dp = setup.signal("dp");
        if (uses_meriam_viscosity(setup)) {
            meriam_ = {.wet_to_dry = setup.input("viscosity_ratio")};
            meriam_->temperature = setup.optional_input("temperature").value_or(Slot{});
            setup.describe("viscosity", "Meriam's scale, 14.58·T^1.5/(T + 110.4) µP, times the wet-to-dry ratio");
        }
        columns_.viscosity = meriam_ ? setup.output("viscosity") : setup.input("viscosity");
        const bool needs_density =
            std::visit([](const auto& equation) { return equation.needs_density; }, correlation_);
        columns_.density = needs_density ? setup.input("density") : setup.scratch();
        columns_.volume_flow = setup.output("volume_flow");
        set_limits(setup);
    }

    void compute(Block& rows) const override {
        if (meriam_) find_meriam_viscosity(rows, *meriam_, columns_.viscosity);
        std::visit([&](const auto& equation) { find_flow(rows, columns_, equation); }, correlation_);
        for (std::size_t i = 0; i < rows.size(); ++i) rows[columns_.volume_flow][i] *= growth_.factor(rows, i);
        if (c_error_) find_c_error(rows);
        if (c_share_) find_c_share(rows);
        for (std::size_t i = 0; abscissa_ && i < rows.size(); ++i)
            rows[*abscissa_][i] = Polynomial::abscissa(state_at(rows, i));
        for (std::size_t i = 0; pressure_ && i < rows.size(); ++i) {
            rows[drop_ratio_][i] = rows[columns_.dp][i] / rows[*pressure_][i];
            rows.flags()[i] |= flag_if(rows[drop_ratio_][i] >= 1, flag::invalid | flag::pressure_ratio);
        }
        for (std::size_t i = 0; reynolds_ && i < rows.size(); ++i) {
            rows[*reynolds_][i] = std::get<Capillary>(correlation_).reynolds(state_at(rows, i));
        }
    }

private:
    State state_at(Block& rows, std::size_t i) const {
        return {rows[columns_.dp][i], rows[columns_.density][i], rows[columns_.viscosity][i]};
    }

    void find_c_error(Block& rows) const {
        const CorrectedClassic in_air{std::get<Classic>(correlation_), standard_air_density};
        const Classic& classic = in_air.classic;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const State state = state_at(rows, i);
            rows[*c_error_][i] =
                std::abs(classic.c * state.dp * (in_air.factor_on_c(state) - 1) / (classic.b + classic.c * state.dp));
        }
    }

    void find_c_share(Block& rows) const {
        const auto& corrected = std::get<CorrectedClassic>(correlation_);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const State state = state_at(rows, i);
            rows[*c_share_][i] = -corrected.classic.c * corrected.factor_on_c(state) * state.dp / corrected.classic.b;
        }
    }

    /// Without `calibration_density`, a sheet with air's viscosity is taken to be for standard air.
    void limit_classic_state(Setup& setup) {
        if (std::holds_alternative<CorrectedClassic>(correlation_)) {
            c_share_ = setup.scratch();
            setup.limit(*c_share_, {"-C·dp/B", {-HUGE_VAL, 0.5}, flag::calibration});  // the curve's peak
        }
        const auto* classic = std::get_if<Classic>(&correlation_);
        const auto density = classic != nullptr && classic->c != 0 ? setup.optional_input("density") : std::nullopt;
        if (!density || states_range(setup.keys(), "density")) return;
        if (std::abs(classic->standard_viscosity / meriam_viscosity(294.26) - 1) > 0.1) {
            return setup.keys().table().warn(
                "its C holds only at the density of its calibration: give `calibration_density`");
        }
        columns_.density = *density;
        c_error_ = setup.scratch();
        setup.limit(
            *c_error_,
            {"with no `calibration_density`, the error of the C term", {0, noticeable_error}, flag::calibration});
    }

    void limit_fluid(Setup& setup) {
        if (setup.fluid() && setup.fluid()->viscosity_is_rough && !setup.is_bound("viscosity")) {
            setup.doubt("fluid", flag::fluid_range,
                        "this gas's viscosity is up to 6 % off, and the flow with it: bind the input 'viscosity'");
        }
        if (setup.phase() == Phase::gas) pressure_ = setup.optional_input("pressure");
        if (!pressure_) return;
        // A gas expands in the element, which costs dp/2p. A calibration in that gas includes it, up to its own dp.
        const double most = std::holds_alternative<Capillary>(correlation_) ? 0.006 : 0.06;
        drop_ratio_ = setup.scratch();
        setup.limit(drop_ratio_, {"dp/p", {0, most}, flag::pressure_ratio});
    }

    void set_limits(Setup& setup) {
        limit_fluid(setup);
        limit_classic_state(setup);
        const auto limit_dp = [&](Interval allowed, Flags reason) {
            setup.limit(columns_.dp, {"dp", allowed, reason, Quantity::pressure_difference});
        };
        if (setup.keys().has("calibrated_range")) {
            limit_dp(setup.keys()["calibrated_range"].interval(Quantity::pressure_difference), flag::calibration);
        }
        // Past its peak a curve says that more drop is less flow.
        if (const auto* classic = std::get_if<Classic>(&correlation_); classic != nullptr && classic->c < 0) {
            limit_dp({0, -classic->b / (2 * classic->c)}, flag::calibration);
        }
        if (std::visit([](const auto& equation) { return equation.needs_density; }, correlation_) &&
            (setup.wants("reduced_dp") || states_range(setup.keys(), "reduced_dp")))
            abscissa_ = setup.output("reduced_dp");
        const auto* series = std::get_if<Polynomial>(&correlation_);
        if (const auto peak = series != nullptr ? series->peak() : std::nullopt) {
            if (!abscissa_) abscissa_ = setup.scratch();
            setup.limit(*abscissa_, {"ρ·dp/μ²", {0, *peak}, flag::calibration});
        }
        // A fitted curve that is followed far enough can turn negative.
        setup.limit(columns_.volume_flow, {"volume_flow", {0, HUGE_VAL}, flag::calibration, Quantity::volume_flow});
        if (!std::holds_alternative<Capillary>(correlation_)) return;
        columns_.density = setup.input("density");
        reynolds_ = setup.output("reynolds");
        setup.limit(*reynolds_, {"reynolds", {0, 2000}, flag::reynolds});
    }

    Correlation correlation_;
    BodyGrowth growth_;
    Columns columns_;
    std::optional<Slot> c_error_;
    std::optional<Slot> c_share_;
    Slot drop_ratio_;
    std::optional<MeriamScale> meriam_;
    std::optional<Slot> pressure_;
    std::optional<Slot> abscissa_;
    std::optional<Slot> reynolds_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    return {
        .name = "lfe",
        .summary = "Laminar flow element",
        .keys = {{"correlation", one_of({"classic", "baker_shafer", "ucc", "power_law", "capillary"}), "",
                  "the equation that the coefficients belong to"},
                 {"coefficients", "list of numbers", "", "as the calibration sheet prints them"},
                 {"coefficient_units", "`meriam`, `cyflex`, `si`, or a table of `flow`, `dp`, `density`, `viscosity`",
                  "", "the units of the calibration: meriam, cyflex, si or a table"},
                 {"first_power", "0 or 1", "1", "`ucc`: 0 for a sheet whose first coefficient is a constant term"},
                 {"standard_viscosity", viscosity, "181.87 uP", "`classic`: that of the calibration"},
                 {"calibration_density", density, "",
                  "`classic`: that of the calibration, to correct C at other states"},
                 {"viscosity_basis", one_of({"meriam", "reference"}), "",
                  "the scale of air's viscosity; `meriam` with `meriam` or `cyflex` units, else `reference`"},
                 {"calibrated_range", "[low, high]", "", "of dp; rows outside it are `uncertain`"},
                 material_key("body_material", "element"),
                 {"passages", "whole number", "", "`capillary`: how many lie side by side"},
                 {"passage_diameter", length, "", "`capillary`: of each passage"},
                 {"passage_length", length, "", "`capillary`: of each passage"}},
        .inputs = {{"dp", pressure_difference, "the drop across the element"}},
        .outputs = {{"reynolds", dimensionless, "`capillary`: in one passage"},
                    {"reduced_dp", dimensionless,
                     "ρ·dp/μ² in SI, on which the shape of the curve depends; not for a plain `classic`"}},
        .reversible = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Lfe>(setup); },
        .fit = fit,
        .fit_forms = {"classic", "baker_shafer", "ucc", "power_law"},
    };
}

}  // namespace cellflow::lfe
