#pragma once

#include <string>
#include <vector>

#include "conversions/error.hpp"
#include "tasks/cli/summary_text.hpp"
#include "tasks/lib/summary/summary_tables.hpp"

namespace cellflow::cli {

/// What `mark stop` and `point` do with their interval: they print it, and append it to any `--output`.
class PointOutput {
public:
    /// Throws InputError if the file cannot take this cell's points, so that no point is taken in vain.
    PointOutput(const Arguments& arguments, const Cell& cell);

    static std::vector<Parameter> parameters(std::vector<Parameter> others);

    /// Returns the exit status, which is 1 if the interval has no sound value.
    int give(const Cell& cell, const IntervalSummary& interval) const;

private:
    /// The file's text so far, or the heading for a new file.
    std::pair<std::string, TableColumns> text_so_far(const Cell& cell) const;

    std::string file_;
    bool prints_json_;
    Detail detail_;
};

}  // namespace cellflow::cli
