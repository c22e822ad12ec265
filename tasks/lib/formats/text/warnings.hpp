#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace cellflow {

/// Receives a warning for the user about a log that is still readable, such as a skipped row and its line number.
using Warn = std::function<void(const std::string&)>;

/// Counts the cases of one kind of fault, of which only the first few are shown.
class Tally {
public:
    /// Counts one case, and returns whether that case should be shown.
    bool add() { return ++count_ <= max_shown; }

    std::uint64_t count() const { return count_; }
    bool has_unshown() const { return count_ > max_shown; }

private:
    static constexpr std::uint64_t max_shown = 10;
    std::uint64_t count_ = 0;
};

}  // namespace cellflow
