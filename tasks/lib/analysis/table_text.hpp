#pragma once

#include <string>
#include <vector>

#include "plugins/registry/stream_settings.hpp"
#include "tasks/lib/analysis/tables.hpp"

namespace cellflow {

/// A DataTable as the text log that it would be saved as, so that it follows every rule of a text log. Each number is
/// written with the digits that give back its bits.
struct TableText {
    /// The table must outlive this object. Throws InputError if the columns differ in length.
    TableText(const std::string& stream, const DataTable& given);

    /// Whether the cell is missing because its channel has no sample in this row, and not because it has failed.
    bool is_no_sample(std::size_t column, std::size_t row) const;

    /// The headings and the first rows.
    std::string text(std::size_t most_rows) const;

    /// The settings for reading the text: `settings`, without those that describe how a logger writes its files.
    static StreamSettings own_settings(StreamSettings settings);

    const DataTable* table;
    std::string name;  ///< for messages
    std::size_t rows = 0;
    std::vector<bool> is_slower;  ///< for each column: whether most of its values stand alone
    /// An outer join gives slower channels rows of their own. A column is joined if it lacks most of those rows.
    std::vector<bool> is_joined;
    std::vector<bool> has_slower_sample;  ///< for each row
};

}  // namespace cellflow
