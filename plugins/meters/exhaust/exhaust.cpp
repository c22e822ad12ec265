#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugins/meters/exhaust/analysers.hpp"

namespace cellflow::exhaust {
namespace {

enum class NoxCorrection { none, compression_ignition, spark_ignition };

/// 1065.670
double humidity_factor(NoxCorrection correction, double intake_water) {
    if (correction == NoxCorrection::compression_ignition) return 9.953 * intake_water + 0.832;
    return correction == NoxCorrection::spark_ignition ? 18.840 * intake_water + 0.68094 : 1;
}

/// Below this much of the fuel's carbon in the dry sample, an analyser cannot tell burning from motoring.
constexpr double least_carbon = 1e-4;

/// In mol/s. A flow that the inputs do not give is NaN.
struct Flows {
    double sampled = no_value;  ///< the stream that the analysers draw from
    double raw = no_value;
    double intake = no_value;
    double dilution = 0;
};

class Exhaust final : public Meter {
public:
    explicit Exhaust(Setup& setup)
        : fuel_(read_fuel(setup)),
          correction_(setup.keys().choice<NoxCorrection>("nox_correction")),
          air_flow_(setup.optional_input("air_flow")),
          dilute_flow_(setup.optional_input("dilute_flow")),
          fuel_flow_(setup.optional_input("fuel_flow")),
          analysers_(setup, dilute_flow_.has_value()) {
        const bool has_raw_flow = air_flow_ || (fuel_flow_ && !dilute_flow_);
        const bool has_flow = has_raw_flow || dilute_flow_;
        const auto output_if = [&](bool condition, const char* name) {
            return condition ? std::optional(setup.output(name)) : std::nullopt;
        };
        molar_flow_ = output_if(has_raw_flow, "molar_flow");
        mass_flow_ = output_if(has_raw_flow, "mass_flow");
        water_ = setup.output("exhaust_water");
        lambda_ = output_if(!dilute_flow_ || air_flow_, "lambda");
        co2_flow_ = output_if(has_flow, "co2_flow");
        co_flow_ = output_if(has_flow && analysers_.has(co), "co_flow");
        nox_flow_ = output_if(has_flow && (analysers_.has(no) || analysers_.has(no2)), "nox_flow");
        thc_flow_ = output_if(has_flow && analysers_.has(thc), "thc_flow");
        // A flow that is found from the fuel's carbon would close the carbon balance by construction.
        exhaust_carbon_ = output_if(air_flow_ || dilute_flow_, "exhaust_carbon_flow");
        air_carbon_ = output_if(air_flow_ || dilute_flow_, "air_carbon_flow");
        fuel_carbon_ = output_if(fuel_flow_ && exhaust_carbon_, "fuel_carbon_flow");
        details_ = {setup.output("dilution_fraction"), setup.output("carbon_dry"), setup.output("hydrogen_dry"),
                    setup.output("intake_dry"), setup.output("raw_dry")};
        declare_limits(setup);
        setup.describe("method", "the chemical balance of 40 CFR 1065.655(c), for " +
                                     std::string(dilute_flow_ ? "diluted" : "raw") + " exhaust");
        setup.describe("exhaust flow", !has_raw_flow  ? "not known"
                                       : !air_flow_   ? "from the fuel flow, 1065.655(f)(3): for steady states only"
                                       : dilute_flow_ ? "from the intake air and the diluted flow, 1065.655(g)"
                                                      : "from the intake air, 1065.655(f)(2)");
        if (nox_flow_)
            setup.describe("NOx", correction_ == NoxCorrection::none ? "as NO2, not corrected for humidity"
                                                                     : "as NO2, corrected for humidity by 1065.670");
    }

    void compute(Block& rows) const override {
        std::vector<Readings> readings(rows.size());
        std::vector<Balance> balances(rows.size());
        for (std::size_t i = 0; i < rows.size(); ++i) readings[i] = analysers_.read(rows, i);
        solve_balances(readings, fuel_, balances);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const Flows flows = flows_of(rows, i, readings[i], balances[i]);
            write_exhaust(rows, i, readings[i], balances[i], flows);
            write_gases(rows, i, readings[i], balances[i], flows);
        }
    }

private:
    void declare_limits(Setup& setup) {
        const auto limited = [&](Limit limit) {
            const Slot slot = setup.scratch();
            setup.limit(slot, std::move(limit));
            return slot;
        };
        oxygen_shortfall_ = limited({"oxygen_shortfall", {0, 0.05}});
        intake_excess_ = limited({"intake_above_dilute_flow", {0, 0.05}});
        reverse_flow_ = limited({"reverse_flow", {0, 0}, flag::limit, Quantity::molar_flow});
        lambda_without_co_ = limited({"lambda_without_co", {1.05, HUGE_VAL}});
    }

    static void write(Block& rows, std::size_t row, const std::optional<Slot>& slot, double value) {
        if (slot) rows[*slot][row] = value;
    }

    Flows flows_of(const Block& rows, std::size_t i, const Readings& read, const Balance& balance) const {
        const double dry_share = 1 - balance.water;
        const double growth =
            (balance.raw_dry - balance.intake_dry) * dry_share;  // moles gained in burning, for each mole of sample
        Flows flows;
        if (air_flow_) flows.intake = rows[*air_flow_][i] / read.intake.molar_mass();
        if (dilute_flow_) {
            flows.sampled = rows[*dilute_flow_][i];
            flows.raw = growth * flows.sampled + flows.intake;  // -26
            // 1065.667(c), or else (d), which counts excess air as dilution air.
            flows.dilution = air_flow_ ? flows.sampled - flows.raw : balance.dilution * flows.sampled;
            if (!air_flow_) flows.intake = flows.sampled - flows.dilution;
        } else if (air_flow_) {
            flows.sampled = flows.raw = flows.intake / (1 - growth);  // -24
        } else if (fuel_flow_ && balance.carbon_dry > least_carbon) {
            flows.sampled = flows.raw =
                rows[*fuel_flow_][i] / fuel_.mass_per_carbon() / (balance.carbon_dry * dry_share);  // -25
            flows.intake = flows.raw * (1 - growth);
        }
        return flows;
    }

    void write_exhaust(Block& rows, std::size_t i, const Readings& read, const Balance& balance,
                       const Flows& flows) const {
        const double carbon = flows.sampled * balance.carbon_dry * (1 - balance.water);
        const double oxygen_per_carbon =
            read.intake.oxygen *
            (dilute_flow_ ? flows.intake / carbon : (balance.intake_dry + balance.dilution_dry) / balance.carbon_dry);
        const double lambda = balance.carbon_dry > least_carbon && std::isfinite(oxygen_per_carbon)
                                  ? oxygen_per_carbon / fuel_.oxygen_demand()
                                  : no_value;
        write(rows, i, molar_flow_, flows.raw);
        write(rows, i, mass_flow_, flows.intake * read.intake.molar_mass() + carbon * fuel_.mass_per_carbon());
        write(rows, i, lambda_, lambda);
        rows[water_][i] = balance.water;
        const std::array details = {balance.dilution, balance.carbon_dry, balance.hydrogen_dry, balance.intake_dry,
                                    balance.raw_dry};
        for (std::size_t k = 0; k < details.size(); ++k) rows[details_[k]][i] = details[k];

        Flags& flags = rows.flags()[i];
        flags |= flag_if(!is_bad(flags) && std::isnan(balance.water), flag::not_converged);
        // The readings need more oxygen than the air has, or the intake air is more than the whole diluted flow.
        rows[oxygen_shortfall_][i] = std::max(-balance.dilution, 0.0);
        rows[intake_excess_][i] = flows.dilution < 0 && flows.sampled >= 0 ? -flows.dilution / flows.sampled : 0;
        rows[reverse_flow_][i] = std::max(-flows.sampled, 0.0);
        // Near and below stoichiometry, much of the carbon leaves as CO.
        rows[lambda_without_co_][i] = analysers_.has(co) ? no_value : lambda;
    }

    /// 1065.650(c), with 1065.659 for removed water and 1065.667 for the background. Negative readings stay negative.
    void write_gases(Block& rows, std::size_t i, const Readings& read, const Balance& balance,
                     const Flows& flows) const {
        ForEachGas<double> moles{};
        for (const Gas gas : {co2, co, no, no2, thc}) {
            const double wet = dry_fraction(read.gases[gas], read.most_water[gas], balance.water) * (1 - balance.water);
            moles[gas] = wet * flows.sampled - analysers_.background(gas, rows, i, read) * flows.dilution;
        }
        write(rows, i, co2_flow_, moles[co2] * cfr1065::co2);
        write(rows, i, co_flow_, moles[co] * cfr1065::co);
        write(rows, i, nox_flow_,
              (moles[no] + moles[no2]) * cfr1065::nox * humidity_factor(correction_, read.intake.water));
        write(rows, i, thc_flow_, moles[thc] * cfr1065::thc);

        // 1065.643. The dilution air's CO2 is no part of the engine's balance, even if no background is given.
        const double unsubtracted = analysers_.has_background(co2) ? 0 : read.dilution.co2 * flows.dilution;
        write(rows, i, exhaust_carbon_, (moles[co2] - unsubtracted + moles[co] + moles[thc]) * cfr1065::carbon);
        write(rows, i, air_carbon_, flows.intake * read.intake.co2 * cfr1065::carbon);
        if (fuel_flow_) write(rows, i, fuel_carbon_, rows[*fuel_flow_][i] * fuel_.carbon_fraction());
    }

    Fuel fuel_;
    NoxCorrection correction_;
    std::optional<Slot> air_flow_, dilute_flow_, fuel_flow_;
    Analysers analysers_;
    Slot water_;
    std::optional<Slot> molar_flow_, mass_flow_, lambda_;
    std::optional<Slot> co2_flow_, co_flow_, nox_flow_, thc_flow_;
    std::optional<Slot> exhaust_carbon_, air_carbon_, fuel_carbon_;
    std::array<Slot, 5> details_{};
    Slot oxygen_shortfall_, intake_excess_, reverse_flow_, lambda_without_co_;  ///< what the limits apply to
};

}  // namespace

MeterType type() {
    using enum Quantity;
    constexpr unsigned gas = Variable::main | Variable::in_summaries;
    MeterType declared = {
        .name = "exhaust",
        .summary = "Exhaust flow and the mass flow of each gas, by the chemical balance of 40 CFR 1065.655",
        .keys = {fuel_key(),
                 {"nox_correction", one_of({"none", "compression_ignition", "spark_ignition"}), "none",
                  "for the intake air's humidity, by 1065.670"}},
        .inputs = {{"dilute_flow", molar_flow, "of the diluted exhaust; with this, the gases are diluted ones"},
                   {"air_flow", mass_flow, "of the intake air, with its water"},
                   {"fuel_flow", mass_flow,
                    "gives the exhaust flow if there is no other flow; else it serves the carbon balance"}},
        .outputs = {{"exhaust_water", dimensionless, "in the sampled stream, by mole", Variable::main},
                    {"lambda", dimensionless, "the excess-air ratio; it has no value with the fuel cut",
                     Variable::main | Variable::may_be_undefined},
                    {"co2_flow", mass_flow, "in the sampled stream, less any background", gas},
                    {"co_flow", mass_flow, "likewise", gas},
                    {"nox_flow", mass_flow, "likewise, as NO2", gas},
                    {"thc_flow", mass_flow, "likewise, as CH1.85", gas},
                    {"exhaust_carbon_flow", mass_flow,
                     "the carbon that leaves the engine; needs `air_flow` or `dilute_flow`", Variable::in_summaries},
                    {"air_carbon_flow", mass_flow, "the carbon in the intake air", Variable::in_summaries},
                    {"fuel_carbon_flow", mass_flow, "the carbon in the fuel", Variable::in_summaries},
                    {"dilution_fraction", dimensionless, "x_dil/exh: dilution air and excess air"},
                    {"carbon_dry", dimensionless, "x_Ccombdry"},
                    {"hydrogen_dry", dimensionless, "x_H2dry"},
                    {"intake_dry", dimensionless, "x_int/exhdry"},
                    {"raw_dry", dimensionless, "x_raw/exhdry"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Exhaust>(setup); }};
    std::ranges::move(Analysers::keys(), std::back_inserter(declared.keys));
    std::ranges::move(Analysers::inputs(), std::back_inserter(declared.inputs));
    return declared;
}

}  // namespace cellflow::exhaust
