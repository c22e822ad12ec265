#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "plugins/registry/link/sink.hpp"
#include "plugins/registry/model/inputs.hpp"

namespace cellflow {

/// What a `[source.NAME]` and a `[sink.NAME]` have in common.
struct Link {
    std::string name;
    std::string process;  ///< "source:NAME" or "sink:NAME"; sources on one line run in the process of the first
    Endpoint endpoint;
    std::chrono::nanoseconds period{};  ///< 0 for a link that does not keep a schedule
    /// Its table as text: after a reload, a link with an equal one is the same link.
    std::string definition;
};

struct SourceLink : Link {
    struct Variable {
        std::string name;
        std::string unit;
    };

    std::shared_ptr<const SourceType> type;
    std::vector<Variable> variables;
    std::chrono::nanoseconds timeout{};  ///< 0 if a streaming source may be silent for any time
    std::chrono::nanoseconds pause{};
    std::chrono::nanoseconds connect_pause{};
    /// It has opened nothing. Only the one thread that runs the link may use it.
    std::shared_ptr<SourceDriver> driver;
};

struct SinkLink : Link {
    struct Variable {
        std::string name;
        Source from;
        std::string unit;  ///< empty for the unit that the value is published in
    };

    std::shared_ptr<const SinkType> type;
    std::vector<Variable> variables;
    std::vector<std::string> streams;
    std::shared_ptr<SinkDriver> driver;  ///< as that of a source
};

inline constexpr std::string_view source_process_prefix = "source:";
inline constexpr std::string_view sink_process_prefix = "sink:";

}  // namespace cellflow
