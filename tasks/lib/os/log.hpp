#pragma once

#include <chrono>
#include <cstdint>
#include <string>

/// The log of a long-running process, on standard error. Text from outside is made safe for a terminal.
namespace cellflow::log {

/// Every line carries the time and this name.
void name_process(const std::string& name);

void info(const std::string& message);
void warning(const std::string& message);
void error(const std::string& message);

/// Warnings of one kind, at a limited rate: a few at once, then one every few seconds with a count of the rest.
class Throttle {
public:
    void warning(const std::string& message);

private:
    std::chrono::steady_clock::time_point blocked_until_;
    std::uint64_t withheld_ = 0;
    std::string last_;
};

}  // namespace cellflow::log
