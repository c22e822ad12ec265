#pragma once

#include <chrono>

namespace cellflow {

/// Shows how far long work has come, on standard error if that is a terminal.
class Progress {
public:
    Progress();
    ~Progress();

    void show(double share);

private:
    bool terminal_;
    bool shown_ = false;
    std::chrono::steady_clock::time_point due_;
};

}  // namespace cellflow
