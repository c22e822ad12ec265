#pragma once

#include "plugins/registry/general.hpp"

namespace cellflow {

/// A main output that the cell file names and gives a unit. If it has a general output's name, it must have its
/// quantity too; that is reported at `place`.
Variable free_output(const std::string& name, const Unit& unit, const Setting& place);

/// For a type whose one free input is `signal`. Reports any other. `outputs` are as for `Setup::free_inputs`.
FreeInput only_signal(Setup& setup, const std::vector<std::string>& outputs);
/// The same for a type that may have one other input.
FreeInput only_signal(Setup& setup, const std::vector<std::string>& outputs, std::string_view other_input);

}  // namespace cellflow
