#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "plugins/registry/stream_settings.hpp"

namespace cellflow {

/// What a text log is read for.
struct TextRequest {
    StreamSettings settings;
    std::vector<std::string> variables;  ///< the columns to read; with none, all that hold numbers
    std::string stream = "NAME";         ///< for messages
    bool timed = true;                   ///< if not, the log needs neither times nor names

    bool every_column = false;  ///< read all that hold numbers, besides `variables`

    /// The end of a message: "set `decimal` in [stream.daq]".
    std::string advice(std::string_view key) const {
        return "set `" + std::string(key) + "` in [stream." + stream + "]";
    }
};

}  // namespace cellflow
