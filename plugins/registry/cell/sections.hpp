#pragma once

#include "plugins/registry/cell/cell.hpp"

/// The sections of a cell file other than its meters.
namespace cellflow {

/// Why this cannot name a meter, stream or task; empty if it can.
std::string name_fault(std::string_view name);

const std::vector<Key>& cell_keys();
const std::vector<Key>& bus_keys();
const std::vector<Key>& stream_keys();
const std::vector<Key>& gas_keys();
const std::vector<Key>& liquid_keys();

BusSettings read_bus(const Setting& table, const std::filesystem::path& folder);
StreamSettings read_stream(const Setting& table);

/// Null if it is wrong, which has then been reported.
FluidPointer read_fluid(const Setting& table);

/// Whether an endpoint can be reached from this machine only.
bool is_local_endpoint(std::string_view endpoint);

}  // namespace cellflow
