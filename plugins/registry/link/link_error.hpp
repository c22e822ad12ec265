#pragma once

#include <stdexcept>
#include <string>

namespace cellflow {

/// A failed exchange with an instrument or a broker. A link is one source or sink.
class LinkError : public std::runtime_error {
public:
    enum class Kind {
        refused,       ///< the instrument has answered, but with no usable data
        no_answer,     ///< no whole, sound reply has come in time, so one may still come late
        disconnected,  ///< the connection cannot be opened, or has broken
    };

    LinkError(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

    Kind kind() const { return kind_; }

private:
    Kind kind_;
};

}  // namespace cellflow
