#pragma once

#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "plugins/registry/stream_settings.hpp"
#include "tasks/lib/analysis/tables.hpp"

namespace cellflow {

/// A DataTable as the text log that it would be saved as, so that it follows every rule of a text log. Each number is
/// written with the digits that give back its bits.
struct TableText {
    /// The table must outlive this object. Throws InputError if the columns differ in length.
    TableText(const std::string& stream, const DataTable& given, const Warn& warn);

    /// The headings and the first rows.
    std::string text(std::size_t most_rows) const;

    /// The settings for reading the text: `settings`, without those that describe how a logger writes its files.
    static StreamSettings own_settings(StreamSettings settings);

    const DataTable* table;
    std::string name;  ///< for messages
    std::size_t rows = 0;
    std::vector<bool> is_slower;  ///< for each column: whether NaN is no sample, and not a bad sample
};

}  // namespace cellflow
