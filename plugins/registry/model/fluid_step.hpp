#pragma once

#include <functional>

#include "conversions/fluids/humidity.hpp"
#include "plugins/registry/meter.hpp"
#include "plugins/registry/model/layout.hpp"

namespace cellflow {

/// The first step of every meter with a `fluid`: state to properties, for just those properties that are asked for.
class FluidStep final : public Meter {
public:
    using FindInput = std::function<std::optional<Slot>(std::string_view name)>;

    FluidStep(FluidPointer fluid, const FindInput& bound);

    /// Why this property cannot be had, or empty if it can.
    std::string obstacle(std::string_view property) const;

    /// Whether the model has the property at all, given a state.
    bool models(std::string_view property) const;

    /// The property's column, which is computed from now on. It must have no obstacle.
    Slot provide(std::string_view property, Layout& layout);

    /// The inputs that the properties asked for so far depend on.
    std::vector<std::string> inputs_used() const;

    void compute(Block& rows) const override;
    std::unique_ptr<Memory> memory() const override;

private:
    using Column = std::span<double> FluidProperties::*;

    bool is_constant(std::string_view property) const { return property == "molar_mass" && !measure_; }
    void find_water_fraction(Block& rows) const;

    FluidPointer fluid_;
    FluidTraits traits_;
    std::optional<Slot> pressure_;
    std::optional<Slot> temperature_;

    std::optional<HumidityMeasure> measure_;
    Slot humidity_;
    std::optional<Slot> probe_pressure_;
    std::optional<Slot> probe_temperature_;
    std::optional<Slot> water_fraction_;

    std::vector<std::pair<Column, Slot>> wanted_;
    std::optional<Slot> is_gas_;
};

/// In the order of HumidityMeasure.
inline constexpr std::string_view humidity_inputs[] = {"dew_point", "relative_humidity", "water_fraction",
                                                       "humidity_ratio"};

}  // namespace cellflow
