#pragma once

#include <functional>
#include <memory>

#include "tasks/lib/formats/log_source.hpp"

namespace cellflow {

/// Runs a source on a thread of its own, some frames ahead of its user. Frames, warnings and errors keep their order.
/// `open` makes the source, which must never wait for input.
std::unique_ptr<LogSource> read_ahead(const std::function<std::unique_ptr<LogSource>(const Warn&)>& open, Warn warn);

}  // namespace cellflow
