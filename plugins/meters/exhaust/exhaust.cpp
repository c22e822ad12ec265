#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugins/meters/exhaust/gas_flows.hpp"

namespace cellflow::exhaust {
namespace {

/// Below this much of the fuel's carbon in the dry sample, an analyser cannot tell burning from motoring.
constexpr double least_carbon = 1e-4;

/// In mol/s. A flow that the inputs do not give is NaN.
struct Flows {
    double sampled = no_value;  ///< the stream that the analysers draw from
    double raw = no_value;
    double intake = no_value;
    double dilution = 0;
};

/// An excess-air ratio, with the two flows of oxygen from whose totals its mean comes.
struct Lambda {
    Lambda(Setup& setup, const char* name)
        : value(setup.output(name)), supplied(setup.scratch()), needed(setup.scratch()) {
        setup.mean_from_totals(value, supplied, needed);
    }

    Slot value;
    Slot supplied;
    Slot needed;
};

class Exhaust final : public Meter {
public:
    explicit Exhaust(Setup& setup)
        : fuel_(read_fuel(setup)),
          air_flow_(setup.optional_input("air_flow")),
          dilute_flow_(setup.optional_input("dilute_flow")),
          fuel_flow_(setup.optional_input("fuel_flow")),
          exhaust_flow_(setup.mass_or_moles("exhaust_flow")),
          analysers_(setup, dilute_flow_.has_value()) {
        if (air_flow_ && exhaust_flow_) setup.keys()["inputs"].reject("give either `air_flow` or `exhaust_flow`");
        const bool has_raw_flow = knows_intake() || (fuel_flow_ && !dilute_flow_);
        has_flow_ = has_raw_flow || dilute_flow_;
        const auto output_if = [&](bool condition, const char* name) {
            return condition ? std::optional(setup.output(name)) : std::nullopt;
        };
        molar_flow_ = output_if(has_raw_flow, "molar_flow");
        mass_flow_ = output_if(has_raw_flow, "mass_flow");
        water_ = setup.output("exhaust_water");
        if (!dilute_flow_ || knows_intake()) lambda_.emplace(setup, "lambda");
        if (analysers_.has(o2)) lambda_o2_.emplace(setup, "lambda_o2");
        setup.describe("method", "the chemical balance of 40 CFR 1065.655(c), for " +
                                     std::string(dilute_flow_ ? "diluted" : "raw") + " exhaust");
        setup.describe("exhaust flow", !has_raw_flow   ? "not known"
                                       : exhaust_flow_ ? "as measured"
                                       : !air_flow_    ? "from the fuel flow, 1065.655(f)(3): for steady states only"
                                       : dilute_flow_  ? "from the intake air and the diluted flow, 1065.655(g)"
                                                       : "from the intake air, 1065.655(f)(2)");
        if (has_flow_) gas_flows_ = GasFlows(setup, analysers_);
        if (!has_flow_) setup.keys().choice<int>("nox_correction");  // a mistake in it is still reported
        // A flow that is found from the fuel's carbon would close the carbon balance by construction.
        exhaust_carbon_ = output_if(knows_intake() || dilute_flow_, "exhaust_carbon_flow");
        air_carbon_ = output_if(knows_intake() || dilute_flow_, "air_carbon_flow");
        fuel_carbon_ = output_if(fuel_flow_ && exhaust_carbon_, "fuel_carbon_flow");
        fuel_used_ = output_if(has_flow_, "fuel_consumption");
        details_ = {setup.output("dilution_fraction"), setup.output("carbon_dry"), setup.output("hydrogen_dry"),
                    setup.output("intake_dry"), setup.output("raw_dry")};
        declare_limits(setup);
    }

    void compute(Block& rows) const override {
        analysers_.convert_humidity(rows);
        std::vector<Readings> readings(rows.size());
        std::vector<Balance> balances(rows.size());
        for (std::size_t i = 0; i < rows.size(); ++i) readings[i] = analysers_.read(rows, i);
        solve_balances(readings, fuel_, balances);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const Flows flows = flows_of(rows, i, readings[i], balances[i]);
            write_exhaust(rows, i, readings[i], balances[i], flows);
            if (lambda_o2_) write_lambda_o2(rows, i, balances[i], flows);
            write_gases(rows, i, readings[i], balances[i], flows);
        }
    }

private:
    bool knows_intake() const { return air_flow_ || exhaust_flow_; }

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

    /// The intake air that gives the measured raw exhaust flow. `growth` and `burnt`, the fuel in kg, are for one mole
    /// of the sample.
    double intake_for_exhaust(Block& rows, std::size_t i, const Air& air, double growth, double burnt) const {
        const std::optional<double> moles = exhaust_flow_->moles(rows, i);
        const double mass = rows[exhaust_flow_->slot][i];
        if (!dilute_flow_) return moles ? *moles * (1 - growth) : mass / (air.molar_mass() + burnt / (1 - growth));
        const double sampled = rows[*dilute_flow_][i];
        return moles ? *moles - growth * sampled : (mass - burnt * sampled) / air.molar_mass();
    }

    Flows flows_of(Block& rows, std::size_t i, const Readings& read, const Balance& balance) const {
        const double dry_share = 1 - balance.water;
        const double growth =
            (balance.raw_dry - balance.intake_dry) * dry_share;  // moles gained in burning, for each mole of sample
        Flows flows;
        if (air_flow_) flows.intake = rows[*air_flow_][i] / read.intake.molar_mass();
        if (exhaust_flow_)
            flows.intake = intake_for_exhaust(rows, i, read.intake, growth,
                                              balance.carbon_dry * dry_share * fuel_.mass_per_carbon());
        if (dilute_flow_) {
            flows.sampled = rows[*dilute_flow_][i];
            flows.raw = growth * flows.sampled + flows.intake;  // -26
            // 1065.667(c), or else (d), which counts excess air as dilution air.
            flows.dilution = knows_intake() ? flows.sampled - flows.raw : balance.dilution * flows.sampled;
            if (!knows_intake()) flows.intake = flows.sampled - flows.dilution;
        } else if (knows_intake()) {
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
        if (lambda_) {
            // With no flow, every row has the same weight.
            const double intake = has_flow_ ? flows.intake : balance.intake_dry + balance.dilution_dry;
            rows[lambda_->value][i] = lambda;
            rows[lambda_->supplied][i] = intake * read.intake.oxygen;
            rows[lambda_->needed][i] = (has_flow_ ? carbon : balance.carbon_dry) * fuel_.oxygen_demand();
        }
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

    /// Brettschneider's equation, which needs neither a flow nor the intake air's humidity. It neglects the air's CO2.
    void write_lambda_o2(Block& rows, std::size_t i, const Balance& balance, const Flows& flows) const {
        constexpr double water_gas_constant = 3.5;
        const auto wet = [&](Gas gas) { return analysers_.wet(gas, rows, i, balance.water); };
        const double burnt = wet(co2) + wet(co);
        const double water_share =
            wet(co) > 0 && wet(co2) > 0 ? water_gas_constant / (water_gas_constant + wet(co) / wet(co2)) : 1;
        const double supplied =
            wet(co2) + wet(co) / 2 + wet(o2) + (fuel_.alpha / 4 * water_share - fuel_.beta / 2) * burnt;
        const double needed = (1 + fuel_.alpha / 4 - fuel_.beta / 2) * (burnt + wet(thc));
        const double weight = has_flow_ ? flows.sampled : 1;
        rows[lambda_o2_->value][i] = balance.carbon_dry > least_carbon ? supplied / needed : no_value;
        rows[lambda_o2_->supplied][i] = supplied * weight;
        rows[lambda_o2_->needed][i] = needed * weight;
    }

    /// 1065.650(c), with 1065.659 for removed water and 1065.667 for the background. Negative readings stay negative.
    void write_gases(Block& rows, std::size_t i, const Readings& read, const Balance& balance,
                     const Flows& flows) const {
        AnalyserValues moles{};
        for (const Gas gas : {co2, co, no, no2, thc, ch4, n2o, nh3}) {
            moles[gas] = analysers_.wet(gas, rows, i, balance.water) * flows.sampled -
                         analysers_.background(gas, rows, i, read) * flows.dilution;
        }
        gas_flows_.write(rows, i, moles, read.intake.water);

        // 1065.643. The dilution air's CO2 is no part of the engine's balance, even if no background is given.
        const double unsubtracted = analysers_.has_background(co2) ? 0 : read.dilution.co2 * flows.dilution;
        const double carbon_out = (moles[co2] - unsubtracted + moles[co] + moles[thc]) * cfr1065::carbon;
        const double air_carbon = flows.intake * read.intake.co2 * cfr1065::carbon;
        write(rows, i, exhaust_carbon_, carbon_out);
        write(rows, i, air_carbon_, air_carbon);
        write(rows, i, fuel_used_,
              fuel_flow_ ? rows[*fuel_flow_][i] : (carbon_out - air_carbon) / fuel_.carbon_fraction());
        if (fuel_flow_) write(rows, i, fuel_carbon_, rows[*fuel_flow_][i] * fuel_.carbon_fraction());
    }

    Fuel fuel_;
    std::optional<Slot> air_flow_, dilute_flow_, fuel_flow_;
    std::optional<MassOrMoles> exhaust_flow_;
    Analysers analysers_;
    GasFlows gas_flows_;
    bool has_flow_ = false;
    Slot water_;
    std::optional<Slot> molar_flow_, mass_flow_;
    std::optional<Lambda> lambda_, lambda_o2_;
    std::optional<Slot> exhaust_carbon_, air_carbon_, fuel_carbon_, fuel_used_;
    std::array<Slot, 5> details_{};
    Slot oxygen_shortfall_, intake_excess_, reverse_flow_, lambda_without_co_;  ///< what the limits apply to
};

}  // namespace

MeterType type() {
    using enum Quantity;
    MeterType declared = {
        .name = "exhaust",
        .summary = "Exhaust flow and the mass flow of each gas, by the chemical balance of 40 CFR 1065.655",
        .keys = {fuel_key()},
        .inputs = {{"dilute_flow", molar_flow, "of the diluted exhaust; with this, the gases are diluted ones"},
                   {"exhaust_flow", mass_flow, "of the raw exhaust; it may also be by mole, or in standard volume",
                    Variable::may_be_by_mole},
                   {"air_flow", mass_flow, "of the intake air, with its water"},
                   {"fuel_flow", mass_flow,
                    "gives the exhaust flow if there is no other flow; else it serves the carbon balance"},
                   fuel_density_input()},
        .outputs = {{"exhaust_water", dimensionless, "in the sampled stream, by mole", Variable::main},
                    {"lambda", dimensionless, "the excess-air ratio; it has no value with the fuel cut",
                     Variable::main | Variable::may_be_undefined},
                    {"lambda_o2", dimensionless, "the same from `o2`, by Brettschneider's equation",
                     Variable::main | Variable::may_be_undefined},
                    {"exhaust_carbon_flow", mass_flow,
                     "the carbon that leaves the engine; needs a flow other than `fuel_flow`", Variable::in_summaries},
                    {"air_carbon_flow", mass_flow, "the carbon in the intake air", Variable::in_summaries},
                    {"fuel_carbon_flow", mass_flow, "the carbon in the fuel", Variable::in_summaries},
                    {"fuel_consumption", mass_flow, "`fuel_flow`, or else the fuel that the exhaust's carbon shows",
                     Variable::in_summaries},
                    {"dilution_fraction", dimensionless, "x_dil/exh: dilution air and excess air"},
                    {"carbon_dry", dimensionless, "x_Ccombdry"},
                    {"hydrogen_dry", dimensionless, "x_H2dry"},
                    {"intake_dry", dimensionless, "x_int/exhdry"},
                    {"raw_dry", dimensionless, "x_raw/exhdry"}},
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Exhaust>(setup); },
        .reads_humidity = true};
    const std::vector<Variable> gases = GasFlows::outputs();
    declared.outputs.insert(declared.outputs.begin() + 3, gases.begin(), gases.end());
    std::ranges::move(GasFlows::keys(), std::back_inserter(declared.keys));
    std::ranges::move(Analysers::keys(), std::back_inserter(declared.keys));
    std::ranges::move(Analysers::inputs(), std::back_inserter(declared.inputs));
    return declared;
}

}  // namespace cellflow::exhaust
