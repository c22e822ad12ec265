#pragma once

#include "plugins/registry/link/sink.hpp"
#include "plugins/registry/meter.hpp"

/// Declarations as Markdown, for `cellflow types` and the reference pages.
namespace cellflow {

std::string key_table(const std::vector<Key>& keys);
std::string variable_table(std::string_view heading, const std::vector<Variable>& variables);

/// A type's sample, and its own keys, inputs and outputs.
std::string type_reference(const MeterType& type);
std::string link_reference(const LinkType& type);

}  // namespace cellflow
