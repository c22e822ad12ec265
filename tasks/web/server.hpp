#pragma once

#include <memory>
#include <string>

#include "tasks/web/observer.hpp"

namespace cellflow::web {

/// Serves the page and its data, read-only, from threads of its own for as long as it exists.
class Server {
public:
    /// `address` is PORT, on loopback, or ADDRESS:PORT. Throws if it is malformed or taken.
    Server(const std::string& address, const Observer& observer);
    ~Server();

    std::string url() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow::web
