#include "plugins/registry/cell/shared_fluid.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <span>
#include <vector>

namespace cellflow {
namespace {

constexpr std::array state_columns = {&FluidStates::pressure, &FluidStates::temperature, &FluidStates::water_fraction};
constexpr std::array property_columns = {
    &FluidProperties::density,         &FluidProperties::viscosity,  &FluidProperties::isentropic_exponent,
    &FluidProperties::compressibility, &FluidProperties::molar_mass, &FluidProperties::viscosity_ratio,
    &FluidProperties::vapour_pressure, &FluidProperties::is_gas,     &FluidProperties::temperature};

/// One call of `Fluid::evaluate`, with its results.
struct Evaluation {
    std::uint64_t fluid_id = 0;
    std::array<std::vector<double>, state_columns.size()> states;
    std::array<std::vector<double>, property_columns.size()> properties;
    std::vector<Flags> flags;

    bool answers(const FluidStates& given, const FluidProperties& wanted) const {
        for (std::size_t k = 0; k < states.size(); ++k) {
            const std::span<const double> column = given.*state_columns[k];
            if (column.size() != states[k].size()) return false;
            if (!column.empty() && std::memcmp(column.data(), states[k].data(), column.size_bytes()) != 0) return false;
        }
        for (std::size_t k = 0; k < properties.size(); ++k) {
            if ((wanted.*property_columns[k]).size() != properties[k].size()) return false;
        }
        return wanted.flags.size() == flags.size();
    }

    void compute(const Fluid& fluid, const FluidStates& given, const FluidProperties& wanted) {
        for (std::size_t k = 0; k < states.size(); ++k)
            states[k].assign((given.*state_columns[k]).begin(), (given.*state_columns[k]).end());
        flags.assign(wanted.flags.size(), 0);
        FluidProperties own{.flags = flags};
        for (std::size_t k = 0; k < properties.size(); ++k) {
            properties[k].resize((wanted.*property_columns[k]).size());
            own.*property_columns[k] = properties[k];
        }
        fluid.evaluate(given, own);
    }
};

std::atomic<std::uint64_t> last_fluid_id = 0;

}  // namespace

SharedFluid::SharedFluid(FluidPointer fluid) : fluid_(std::move(fluid)), id_(++last_fluid_id) {}

void SharedFluid::evaluate(const FluidStates& states, const FluidProperties& properties) const {
    if (users_ < 2) return fluid_->evaluate(states, properties);
    // A frame has up to four blocks, and each meter goes through all of them before the next meter does.
    thread_local std::array<Evaluation, 8> recent;
    thread_local std::size_t computed = 0;
    auto* found = std::ranges::find_if(
        recent, [&](const Evaluation& each) { return each.fluid_id == id_ && each.answers(states, properties); });
    if (found == recent.end()) {
        found = &recent[computed++ % recent.size()];
        found->compute(*fluid_, states, properties);
        found->fluid_id = id_;
    }
    for (std::size_t k = 0; k < property_columns.size(); ++k)
        std::ranges::copy(found->properties[k], (properties.*property_columns[k]).begin());
    for (std::size_t i = 0; i < found->flags.size(); ++i) properties.flags[i] |= found->flags[i];
}

}  // namespace cellflow
