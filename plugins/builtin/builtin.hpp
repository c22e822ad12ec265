#pragma once

#include "plugins/registry/cell/cell.hpp"

namespace cellflow {

/// The meter types that come with cellflow.
const Registry& builtin_types();

/// Reads and checks a cell file, with the built-in types and any plugins that it names. Throws InputError.
Cell load_cell(const std::filesystem::path& file);

}  // namespace cellflow
