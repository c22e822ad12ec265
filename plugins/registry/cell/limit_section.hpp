#pragma once

#include "plugins/registry/cell/cell.hpp"

namespace cellflow {

/// A `[limit.NAME]` runs as a meter of a built-in type, so it is aligned, chained, recorded and verified like any
/// meter.

const std::vector<Key>& limit_keys();

/// The type of those meters. It is in no registry.
std::shared_ptr<const MeterType> limit_type();

struct LimitTable {
    Node meter;  ///< the limit, written as the table of a meter
    LimitSettings settings;
};

/// Returns nothing if the table is wrong, which has then been reported.
std::optional<LimitTable> read_limit(const Setting& table);

}  // namespace cellflow
