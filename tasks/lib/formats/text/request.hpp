#pragma once

#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/stream_settings.hpp"

namespace cellflow {

/// A text log has no column that is known to be the time.
struct NoTimeColumn : InputError {
    NoTimeColumn(const std::string& message, std::string of_stream)
        : InputError(message), stream(std::move(of_stream)) {}

    std::string stream;
};

/// What the caller wants from a text log, with the settings for reading the log.
struct TextRequest {
    StreamSettings settings;
    std::vector<std::string> variables;  ///< the columns to read; if empty, all numeric columns are read
    std::string stream = "NAME";         ///< the stream's name, for use in messages
    bool timed = true;                   ///< if false, the log needs neither times nor column names

    bool every_column = false;  ///< if true, all numeric columns are read in addition to `variables`
    bool is_workbook = false;   ///< the text comes from a sheet, in which no cell can slip into another column
    /// The sheet's columns that show per cent, but hold fractions. The reader of the sheet adds to this as it goes.
    std::shared_ptr<std::set<std::size_t>> columns_of_fractions;

    /// Returns the advice that ends a message, such as "set `decimal` in [stream.daq]".
    std::string advice(std::string_view key) const {
        return "set `" + std::string(key) + "` in [stream." + stream + "]";
    }
};

}  // namespace cellflow
