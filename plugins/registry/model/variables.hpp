#pragma once

#include <map>
#include <set>

#include "plugins/registry/model/fluid_step.hpp"
#include "plugins/registry/model/model.hpp"

namespace cellflow {

/// Finds a variable by name while a Model is built, and adds the steps that compute it if nothing does yet. So a
/// meter computes what its outputs need and no more, and every type has every form of its flow.
class Variables {
public:
    /// A slot, or why there is none.
    struct Found {
        std::optional<Slot> slot;
        std::string obstacle;
    };

    Variables(Model& model, const MeterType& type, FluidPointer fluid);

    void add_input(const std::string& name, Slot slot) { inputs_[name] = slot; }
    bool is_input(std::string_view name) const { return inputs_.contains(name); }

    std::optional<Slot> input_slot(std::string_view name) const {
        return is_input(name) ? std::optional(inputs_.find(name)->second) : std::nullopt;
    }

    /// Once all the inputs are added.
    void begin_fluid();

    Slot add_result(Variable variable, std::optional<Slot> slot = {});

    /// What the meter writes, else what is bound, else the fluid's property, else another form of the flow.
    Found find(std::string_view name);

    /// Once the meter's step is in place: takes its flow as the one that the other forms follow from.
    void settle_flow();

    /// The result that is the meter's own flow, if it has one.
    const std::string& own_flow() const { return own_flow_; }

    /// Puts the fluid's step before the others, and returns the bound inputs that nothing used.
    std::vector<std::string> finish();

    Phase phase() const;

private:
    Found find_property(std::string_view name);
    Found find_flow(std::string_view name);

    Model& model_;
    const MeterType& type_;
    FluidPointer fluid_;
    std::unique_ptr<FluidStep> fluid_step_;
    std::map<std::string, Slot, std::less<>> inputs_;
    std::set<std::string, std::less<>> used_;
    std::string own_flow_;
    std::string_view flow_form_;  ///< which of general::flows that is
};

}  // namespace cellflow
