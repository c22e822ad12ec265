#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace cellflow {

/// Receives what the user should know of a log that is still readable, such as a skipped row and its line.
using Warn = std::function<void(const std::string&)>;

/// Counts the cases of one kind of fault, of which only the first few are shown.
class Tally {
public:
    /// Returns whether this one is to be shown.
    bool add() { return ++count_ <= most_shown; }

    std::uint64_t count() const { return count_; }
    bool has_unshown() const { return count_ > most_shown; }

private:
    static constexpr std::uint64_t most_shown = 10;
    std::uint64_t count_ = 0;
};

}  // namespace cellflow
