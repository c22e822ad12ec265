#include "plugins/registry/model/fluid_step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace cellflow {
namespace {

struct Property {
    std::string_view name;
    std::span<double> FluidProperties::*column;
    bool FluidTraits::*requirement;
};

constexpr Property fluid_properties[] = {
    {"density", &FluidProperties::density, nullptr},
    {"is_gas", &FluidProperties::is_gas, nullptr},
    {"viscosity", &FluidProperties::viscosity, &FluidTraits::has_viscosity},
    {"isentropic_exponent", &FluidProperties::isentropic_exponent, &FluidTraits::has_isentropic_exponent},
    {"compressibility", &FluidProperties::compressibility, &FluidTraits::has_molar_mass},
    {"molar_mass", &FluidProperties::molar_mass, &FluidTraits::has_molar_mass},
    {"viscosity_ratio", &FluidProperties::viscosity_ratio, &FluidTraits::is_air},
    {"vapour_pressure", &FluidProperties::vapour_pressure, &FluidTraits::is_water},
    {"temperature", &FluidProperties::temperature, &FluidTraits::is_saturated},
    {"water_fraction", nullptr, &FluidTraits::is_air},
};

const Property* find_property(std::string_view name) {
    const auto* const found = std::ranges::find(fluid_properties, name, &Property::name);
    return found == std::end(fluid_properties) ? nullptr : found;
}

std::span<const double> column_or_none(Block& rows, std::optional<Slot> slot) {
    return slot ? rows[*slot] : std::span<double>{};
}

/// The molar mass does not depend on the state, but the state must be one in which the fluid exists.
double molar_mass_of(const Fluid& fluid) {
    const double pressure = constants::atmosphere;
    const double temperature = fluid.traits().phase == Phase::liquid ? 300 : 400;
    double molar_mass = 0;
    Flags flags = 0;
    fluid.evaluate({{&pressure, 1}, {&temperature, 1}}, {.molar_mass = {&molar_mass, 1}, .flags = {&flags, 1}});
    return molar_mass;
}

/// Flags rows in which water is no longer in the phase that the run began in: a meter is sized for one of the two.
class PhaseMemory final : public Memory {
public:
    explicit PhaseMemory(Slot is_gas) : is_gas_(is_gas) {}

    void apply(Block& rows, std::span<const std::int64_t> /*time_ns*/) override {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (is_bad(rows.flags()[i])) continue;
            if (!first_) first_ = rows[is_gas_][i];
            rows.flags()[i] |= flag_if(rows[is_gas_][i] != *first_, flag::phase);
        }
    }

private:
    Slot is_gas_;
    std::optional<double> first_;
};

}  // namespace

FluidStep::FluidStep(FluidPointer fluid, const FindInput& bound)
    : fluid_(std::move(fluid)),
      traits_(fluid_->traits()),
      pressure_(bound("pressure")),
      temperature_(bound("temperature")),
      probe_pressure_(bound("humidity_pressure") ? bound("humidity_pressure") : pressure_),
      probe_temperature_(bound("humidity_temperature") ? bound("humidity_temperature") : temperature_) {
    for (std::size_t i = 0; traits_.is_air && i < std::size(humidity_inputs); ++i) {
        if (const auto slot = bound(humidity_inputs[i])) {
            measure_ = static_cast<HumidityMeasure>(i);
            humidity_ = *slot;
        }
    }
}

bool FluidStep::models(std::string_view property) const {
    const Property* found = find_property(property);
    return found != nullptr && (found->requirement == nullptr || traits_.*found->requirement);
}

std::string FluidStep::obstacle(std::string_view property) const {
    if (!models(property)) return fmt::format("its fluid has no {}", property);
    if (is_constant(property)) return "";
    const bool lacks_pressure = traits_.needs_pressure && !pressure_;
    const bool lacks_temperature = traits_.needs_temperature && !temperature_;
    if (lacks_pressure && lacks_temperature) return "its fluid needs the inputs 'pressure' and 'temperature'";
    if (!lacks_pressure && !lacks_temperature) return "";
    return fmt::format("its fluid needs the input '{}'", lacks_pressure ? "pressure" : "temperature");
}

Slot FluidStep::provide(std::string_view property, Layout& layout) {
    if (is_constant(property)) return layout.constant(molar_mass_of(*fluid_));
    if (!water_fraction_ && traits_.is_air) water_fraction_ = measure_ ? layout.add() : layout.constant(0);
    if (!is_gas_ && traits_.phase == Phase::either) {
        is_gas_ = wanted_.emplace_back(&FluidProperties::is_gas, layout.add()).second;
    }
    const Column column = find_property(property)->column;
    if (column == nullptr) return *water_fraction_;
    for (const auto& [other, slot] : wanted_) {
        if (other == column) return slot;
    }
    return wanted_.emplace_back(column, layout.add()).second;
}

std::vector<std::string> FluidStep::inputs_used() const {
    std::vector<std::string> used;
    if (wanted_.empty() && !water_fraction_) return used;
    if (traits_.needs_pressure) used.emplace_back("pressure");
    if (traits_.needs_temperature || traits_.is_saturated) used.emplace_back("temperature");
    if (!measure_) return used;
    used.emplace_back(humidity_inputs[static_cast<std::size_t>(*measure_)]);
    used.insert(used.end(), {"humidity_pressure", "humidity_temperature"});
    return used;
}

void FluidStep::find_water_fraction(Block& rows) const {
    std::array<Flags, Block::capacity> storage;
    const auto flags = std::span(storage).first(rows.size());
    std::ranges::fill(flags, 0);
    water_fraction({*measure_, rows[humidity_], rows[*probe_pressure_], rows[*probe_temperature_]},
                   rows[*water_fraction_], flags);
    for (std::size_t i = 0; i < flags.size(); ++i) rows.flags()[i] |= flags[i] | flag_if(flags[i] != 0, flag::humidity);
}

void FluidStep::compute(Block& rows) const {
    const bool humid = measure_ && water_fraction_;
    if (humid) find_water_fraction(rows);
    if (wanted_.empty()) return;
    FluidProperties properties{.flags = rows.flags()};
    for (const auto& [column, slot] : wanted_) properties.*column = rows[slot];
    fluid_->evaluate({column_or_none(rows, pressure_), column_or_none(rows, temperature_),
                      column_or_none(rows, humid ? water_fraction_ : std::nullopt)},
                     properties);
}

std::unique_ptr<Memory> FluidStep::memory() const {
    return is_gas_ ? std::make_unique<PhaseMemory>(*is_gas_) : nullptr;
}

}  // namespace cellflow
