#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

namespace cellflow {

/// The user's arguments, cell file or log are wrong (exit status 2). The message names the place and the cause.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Throws an InputError.
template <typename... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> message, Arguments&&... arguments) {
    throw InputError(fmt::format(message, std::forward<Arguments>(arguments)...));
}

/// Throws for a failure while running (exit status 1).
template <typename... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> message, Arguments&&... arguments) {
    throw std::runtime_error(fmt::format(message, std::forward<Arguments>(arguments)...));
}

}  // namespace cellflow
