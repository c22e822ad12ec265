#include <fmt/format.h>

#include <cmath>

#include "plugins/meters/coriolis/equations.hpp"
#include "plugins/registry/meter.hpp"

namespace cellflow::coriolis {
namespace {

TubeSection read_section(Keys& keys) {
    const TubeSection section{keys.positive("outer_radius"), keys.positive("inner_radius")};
    if (section.inner_radius >= section.outer_radius) keys["inner_radius"].reject("must be less than outer_radius");
    return section;
}

/// m = F·ξ(T)·Δt·(1 + k(p - p_ref)), with ξ by eq. 6.
class Coriolis final : public Meter {
public:
    explicit Coriolis(Setup& setup)
        : length_(setup.keys().positive("tube_length")),
          aspect_(length_ / setup.keys().positive("tube_width")),
          reference_temperature_(setup.keys().positive("reference_temperature")),
          reference_steel_(Steel::at(reference_temperature_)),
          reference_bracket_(aspect_, reference_steel_.poisson_ratio()),
          temperature_(setup.input("temperature")),
          mass_flow_(setup.output("mass_flow")),
          temperature_factor_(setup.output("temperature_factor")),
          youngs_(setup.output("youngs_modulus")),
          shear_(setup.output("shear_modulus")),
          poisson_(setup.output("poisson_ratio")),
          shear_correction_(setup.output("shear_correction")) {
        Keys& keys = setup.keys();
        if (reference_bracket_.value() <= 0)
            keys["tube_width"].reject("so wide a tube would twist more slowly than it bends");
        read_signal(setup);
        if (keys.has("pressure_coefficient")) {
            pressure_ = {keys.value("pressure_coefficient"), keys.positive("reference_pressure"),
                         setup.input("pressure")};
        }
        if (setup.is_bound("frequency")) {
            densitometer_ = {read_section(keys), keys.positive("tube_density"), setup.input("frequency"),
                             setup.output("density")};
            setup.publish("density");
        }
        const Limit fitted{"temperature", {5, 320}, flag::temperature, Quantity::temperature};
        setup.limit(temperature_, fitted);
        setup.limit_geometry("reference_temperature", reference_temperature_, fitted);
        model_uncertainty_ = setup.method_uncertainty("temperature_factor");
        if (keys.has("calibration_uncertainty"))
            setup.method_uncertainty("calibration", keys["calibration_uncertainty"].percentage());
        setup.describe("method", "\"Modeling temperature effects on a Coriolis mass flowmeter\" (2020), eqs. 4 and 6");
    }

    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const Steel steel = Steel::at(rows[temperature_][i]);
            const Bracket bracket(aspect_, steel.poisson_ratio());
            const double growth = 1 + thermal_expansion * (rows[temperature_][i] - reference_temperature_);
            rows[youngs_][i] = steel.youngs;
            rows[shear_][i] = steel.shear;
            rows[poisson_][i] = steel.poisson_ratio();
            rows[shear_correction_][i] = bracket.value() / reference_bracket_.value();
            rows[temperature_factor_][i] = steel.youngs / reference_steel_.youngs * growth * rows[shear_correction_][i];
            const double by_pressure =
                pressure_ ? 1 + pressure_->coefficient * (rows[pressure_->slot][i] - pressure_->reference) : 1;
            rows[mass_flow_][i] = factor_ * rows[temperature_factor_][i] * rows[signal_][i] * by_pressure;
            rows.flags()[i] |= flag_if(std::abs(by_pressure - 1) > 0.1, flag::calibration);
            if (model_uncertainty_)
                rows[*model_uncertainty_][i] = uncertainty(steel, bracket, growth) / rows[temperature_factor_][i];
            if (!densitometer_) continue;
            rows[densitometer_->density][i] = density(rows[densitometer_->frequency][i], steel, growth);
            rows.flags()[i] |= flag_if(rows[densitometer_->density][i] <= 0, flag::invalid);
        }
    }

private:
    struct Pressure {
        double coefficient = 0;
        double reference = 0;
        Slot slot;
    };
    struct Densitometer {
        TubeSection section;
        double tube_density = 0;
        Slot frequency;
        Slot density;
    };

    void read_signal(Setup& setup) {
        Keys& keys = setup.keys();
        const bool indicated = setup.is_bound("indicated_flow");
        signal_ = setup.signal(indicated ? "indicated_flow" : "time_lag");
        if (indicated && setup.is_bound("time_lag")) keys.table().reject("bind either time_lag or indicated_flow");
        if (indicated) return;
        if (keys.has("calibration_factor") || !keys.has("outer_radius")) {
            factor_ = keys.positive("calibration_factor");
        } else {  // eq. 2, in which 3π(ro⁴ - ri⁴)/32 is 3I/8
            const double stiffness =
                3 * reference_steel_.youngs * read_section(keys).second_moment() / (8 * math::cube(length_));
            factor_ = keys["tubes"].count() * stiffness * reference_bracket_.value() / keys.positive("shape_factor");
            setup.doubt("outer_radius", flag::calibration,
                        "a factor from geometry is an estimate: give `calibration_factor`");
        }
        setup.describe("in SI", fmt::format("F = {:.9g} kg/s/s at {:.6g} K", factor_, reference_temperature_));
    }

    /// Eqs. A4 and A5, with every length grown and the tube's own mass kept.
    double density(double frequency, const Steel& steel, double growth) const {
        const TubeSection& section = densitometer_->section;
        const double line_density = first_eigenvalue4 * steel.youngs * section.second_moment() /
                                    math::square(2 * std::numbers::pi * frequency * length_ * length_);
        return (line_density - densitometer_->tube_density * section.wall_area() / growth) /
               (section.bore_area() * growth * growth);
    }

    /// Of ξ as the sum of its parts (eq. 11): Table 1's standard uncertainties, each times the change that it bears on,
    /// and k = 2. Those of L and W are the paper's shares of 10.1 cm.
    double uncertainty(const Steel& steel, const Bracket& bracket, double growth) const {
        const double by_shape = bracket.sensitivity() - reference_bracket_.sensitivity();
        const double shares[] = {0.0126 * (steel.youngs / reference_steel_.youngs - 1),
                                 0.0104 * (bracket.value() / reference_bracket_.value() - 1), 0.10 * (growth - 1),
                                 0.101 * 2 / 3 / 0.579 * by_shape, 0.101 / 3 / 0.373 * by_shape};
        double variance = 0;
        for (const double share : shares) variance += share * share;
        return 2 * std::sqrt(variance);
    }

    double length_;
    double aspect_;
    double reference_temperature_;
    Steel reference_steel_;
    Bracket reference_bracket_;
    double factor_ = 1;
    std::optional<Pressure> pressure_;
    std::optional<Densitometer> densitometer_;

    Slot signal_;
    Slot temperature_;
    Slot mass_flow_;
    Slot temperature_factor_;
    Slot youngs_;
    Slot shear_;
    Slot poisson_;
    Slot shear_correction_;
    std::optional<Slot> model_uncertainty_;
};

}  // namespace

MeterType type() {
    using enum Quantity;
    return {
        .name = "coriolis",
        .summary = "Coriolis mass flow, corrected for temperature and pressure",
        .keys = {{"tube_length", length, "", "L: a leg of the U, with the bend's radius"},
                 {"tube_width", length, "", "W: between the legs"},
                 {"calibration_factor", mass_flow_per_time, "", "F, at the reference temperature"},
                 {"reference_temperature", temperature, "295 K", "that of the calibration"},
                 {"pressure_coefficient", per_pressure, "", "k, such as `1.2 ppm/kPa`"},
                 {"reference_pressure", pressure, "", "that of the calibration, with `pressure_coefficient`"},
                 {"outer_radius", length, "", "of a tube; for the density, or F from geometry"},
                 {"inner_radius", length, "", "likewise"},
                 {"tube_density", density, "", "of the steel, for the density"},
                 {"tubes", "whole number", "2", "for F from geometry"},
                 {"shape_factor", dimensionless, "1", "S, for F from geometry"},
                 {"calibration_uncertainty", "per cent", "", "of F, at 95 %"}},
        .inputs = {{"time_lag", time, "between the two pick-offs"},
                   {"indicated_flow", mass_flow, "a transmitter's uncompensated reading, in place of `time_lag`"},
                   {"frequency", frequency, "of the tubes' bending, which gives `density`", Variable::positive}},
        .outputs = {{"temperature_factor", dimensionless, "ξ"},
                    {"youngs_modulus", pressure_difference, "E"},
                    {"shear_modulus", pressure_difference, "G"},
                    {"poisson_ratio", dimensionless, "ν"},
                    {"shear_correction", dimensionless, "the part of ξ that comes from ν"}},
        .reversible = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Coriolis>(setup); },
    };
}

}  // namespace cellflow::coriolis
