#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// The messages about doubt in frame.proto, as plain values. Their fields are explained there.
namespace cellflow {

struct DoubtCause {
    std::string name;
    std::uint32_t flags = 0;
    double amount = 0;
    double seconds = 0;
    std::optional<std::int64_t> first_ns;
};

struct Doubt {
    double magnitude = 0;
    std::vector<DoubtCause> causes;
};

struct Holding {
    enum class Kind { held, dropout, overdue, overdue_in_dropout, smoothed };

    Kind kind = Kind::held;
    std::string input;
    std::uint32_t row = 0;
    std::int64_t from_ns = 0;
    std::int64_t to_ns = 0;
    double weight = 1;
    std::vector<double> differences;
};

}  // namespace cellflow
