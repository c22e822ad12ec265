#pragma once

#include <optional>
#include <string>
#include <vector>

namespace cellflow {

/// A process that this one has started. It ends when this one does, however that comes about.
class Child {
public:
    struct Exit {
        int status = 0;  ///< if it ended by itself
        int signal = 0;  ///< if a signal ended it

        std::string description() const;
    };

    /// `environment` is added to this process's own.
    Child(const std::vector<std::string>& command, const std::vector<std::string>& environment);
    ~Child();
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;

    int pid() const { return pid_; }

    void ask_to_stop() const;
    void kill() const;

    /// How it ended, if it has. Never blocks.
    std::optional<Exit> exit();

private:
    int pid_ = 0;
    std::optional<Exit> exit_;
};

}  // namespace cellflow
