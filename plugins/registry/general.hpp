#pragma once

#include <string_view>
#include <vector>

#include "plugins/registry/meter.hpp"

/// The keys, inputs and outputs that every meter type has without declaring them.
namespace cellflow::general {

const std::vector<Key>& keys();
const std::vector<Variable>& inputs();
const std::vector<Variable>& outputs();

/// The keys of one input's table.
const std::vector<Key>& input_keys();

/// The forms that a flow can be given in, each of which follows from any other.
inline constexpr std::string_view flows[] = {"mass_flow", "volume_flow", "molar_flow", "standard_volume_flow"};

/// The one of `flows` that has this quantity, or empty.
std::string_view flow_of(Quantity quantity);

/// The declaration with this name: the type's own, else the general one, else null.
const Variable* find_input(const MeterType& type, std::string_view name);
const Variable* find_output(const MeterType& type, std::string_view name);

}  // namespace cellflow::general
