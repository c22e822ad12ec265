#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/cell/cell.hpp"
#include "plugins/registry/registry.hpp"

namespace cellflow {

/// The keys that every source has, and those that every sink of its kind has.
const std::vector<Key>& source_keys();
std::vector<Key> sink_keys(const SinkType& type);
const std::vector<Key>& source_variable_keys();
const std::vector<Key>& sink_variable_keys();

/// Each adds one table to the cell, or reports what is wrong. Sinks must be read after the sources and the meters.
void read_source(const Setting& table, const Registry& registry, Cell& cell);
void read_sink(const Setting& table, const Registry& registry, Cell& cell);

/// The variable of a source that `from` names; null if its stream is not a source's. Throws InputError if that source
/// has no such variable.
const SourceLink::Variable* source_variable(const Cell& cell, const Source& from);

/// The units in which a value of `from` is published, and in which a sink wants it. Throws InputError if the two do not
/// measure the same thing.
std::pair<Unit, Unit> sink_conversion(const Cell& cell, const Source& from, std::string_view published,
                                      std::string_view wanted);

}  // namespace cellflow
