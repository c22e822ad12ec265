#include "plugins/meters/common/pulse_meter.hpp"

#include <algorithm>

#include "plugins/meters/common/coefficient_fit.hpp"
#include "plugins/meters/common/geometry.hpp"

namespace cellflow {

bool is_against_frequency(const Node& table) {
    return !table.children.empty() && !table.children[0].children.empty() &&
           table.children[0].children[0].kind == Node::Kind::text;
}

PulseMeter::PulseMeter(Setup& setup, std::string_view key, Quantity quantity, double scale)
    : scale_(scale),
      frequency_(setup.signal("frequency")),
      k_factor_(setup.output("k_factor")),
      volume_flow_(setup.output("volume_flow")),
      growth_(setup, "body_material", 3) {
    const Setting setting = setup.keys()[key];
    if (!setting.is_list()) {
        constant_ = setting.positive(quantity);
    } else if (is_against_frequency(*setting.node())) {
        by_frequency_ = setting.points(Quantity::frequency, quantity);
    } else {
        by_reynolds_ = ReynoldsTable::read(setting, quantity, ReynoldsTable::Flow::over);
    }
    if (by_frequency_) {
        if (std::ranges::min(by_frequency_->points(), {}, &Point::y).y <= 0)
            setting.reject("every value must be above zero");
        setup.limit(frequency_, {"frequency", by_frequency_->domain(), flag::calibration, Quantity::frequency});
    }
    read_pipe(setup, by_reynolds_ || setup.keys().has("reynolds_range"));
}

void PulseMeter::read_pipe(Setup& setup, bool needed) {
    Keys& keys = setup.keys();
    if (!needed && !keys.has("pipe_diameter")) return;
    const double diameter = keys.positive("pipe_diameter");
    if (!needed && !(setup.optional_input("viscosity") && setup.optional_input("density"))) return;
    pipe_ = {diameter, setup.input("density"), setup.input("viscosity"), setup.output("reynolds")};
    const auto pressure =
        setup.fluid() && setup.phase() == Phase::gas ? setup.optional_input("pressure") : std::nullopt;
    if (pressure) {
        gas_ = {*pressure, setup.scratch()};
        // This is Mach 0.3 in air, above which a gas is no longer incompressible.
        setup.limit(gas_->speed_ratio, {"ρ·U²/p", {0, 0.126}, flag::pressure_ratio});
    }
    if (by_reynolds_) setup.limit(pipe_->reynolds, by_reynolds_->limit());
    if (!keys.has("reynolds_range")) {
        // Neither a turbine nor a vortex meter has a constant K unless the flow is fully turbulent.
        const bool has_range = by_reynolds_ || by_frequency_ || states_range(keys, "reynolds");
        if (!has_range)
            setup.limit(pipe_->reynolds, {"with no `reynolds_range`, reynolds", {1e4, HUGE_VAL}, flag::reynolds});
        return;
    }
    setup.limit(pipe_->reynolds,
                {"reynolds", keys["reynolds_range"].interval(Quantity::dimensionless), flag::reynolds});
}

void PulseMeter::compute(Block& rows) const {
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const double frequency = rows[frequency_][i];
        const double unit_reynolds = pipe_ ? pipe_reynolds(rows[pipe_->density][i] * frequency / scale_,
                                                           pipe_->diameter, rows[pipe_->viscosity][i])
                                           : 0;
        const double value = by_reynolds_    ? by_reynolds_->solve(unit_reynolds)
                             : by_frequency_ ? by_frequency_->held(frequency)
                                             : constant_;
        rows[k_factor_][i] = value * scale_ / growth_.factor(rows, i);
        rows[volume_flow_][i] = frequency / rows[k_factor_][i];
        if (pipe_) rows[pipe_->reynolds][i] = unit_reynolds / value;
        if (!pipe_ || !gas_) continue;
        const double velocity = rows[volume_flow_][i] / circle_area(pipe_->diameter);
        rows[gas_->speed_ratio][i] = rows[pipe_->density][i] * velocity * velocity / rows[gas_->pressure][i];
    }
}

std::vector<Key> PulseMeter::keys() {
    return {{"k_factor", "`\"120 pulses/L\"`, `[[Re, K], …]` or `[[\"50 Hz\", K], …]`", "", "pulses for each volume"},
            {"pipe_diameter", Quantity::length, "", "inside; for the Reynolds number"},
            {"reynolds_range", "[low, high]", "", "where the maker says that the meter is linear"},
            material_key("body_material", "meter")};
}

std::vector<Variable> PulseMeter::outputs() {
    return {{"k_factor", Quantity::per_volume, "as used"},
            {"reynolds", Quantity::dimensionless, "in the pipe; needs `pipe_diameter` and the viscosity"}};
}

}  // namespace cellflow
