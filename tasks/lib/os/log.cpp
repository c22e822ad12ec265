#include "tasks/lib/os/log.hpp"

#include <fmt/format.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "conversions/text.hpp"

namespace cellflow::log {
namespace {

std::unique_ptr<spdlog::logger> make_logger(const std::string& name) {
    auto made = std::make_unique<spdlog::logger>(name, std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern("%T.%e %n %l: %v");
    return made;
}

std::unique_ptr<spdlog::logger>& logger() {
    static auto current = make_logger("cellflow");
    return current;
}

void write(spdlog::level::level_enum level, const std::string& message) {
    logger()->log(level, spdlog::string_view_t(printable(message)));
}

}  // namespace

void name_process(const std::string& name) { logger() = make_logger(name); }

void info(const std::string& message) { write(spdlog::level::info, message); }
void warning(const std::string& message) { write(spdlog::level::warn, message); }
void error(const std::string& message) { write(spdlog::level::err, message); }

void Throttle::warning(const std::string& message) {
    constexpr std::chrono::seconds interval(5);
    constexpr int burst = 8;
    const auto now = std::chrono::steady_clock::now();
    // Only new messages may come in a burst. A repeat of the last message must wait for the whole interval.
    if (blocked_until_ > now + (message == last_ ? 0 : burst - 1) * interval) {
        ++withheld_;
        return;
    }
    blocked_until_ = std::max(blocked_until_, now) + interval;
    last_ = message;
    log::warning(withheld_ == 0 ? message : fmt::format("{} (and {} more like it)", message, withheld_));
    withheld_ = 0;
}

}  // namespace cellflow::log
