#pragma once

#include <doctest/doctest.h>

#include <ostream>
#include <string>
#include <string_view>

#include "conversions/error.hpp"

namespace cellflow::testing {

/// Equal to `expected` within a tolerance relative to it: CHECK(flow == within(0.18, 1e-9)).
inline doctest::Approx within(double expected, double tolerance) {
    return doctest::Approx(expected).epsilon(tolerance).scale(0);
}

/// Equal to any text that holds `part`, and shows both on failure: CHECK(message == Has{"line 3"}).
struct Has {
    std::string part;
    friend bool operator==(std::string_view text, const Has& has) { return text.find(has.part) != text.npos; }
    friend std::ostream& operator<<(std::ostream& out, const Has& has) { return out << "..." << has.part << "..."; }
};

/// The message with which `action` refuses its input.
template <typename Action>
std::string refusal(const Action& action) {
    try {
        action();
    } catch (const InputError& error) {
        return error.what();
    }
    return "(not refused)";
}

}  // namespace cellflow::testing
