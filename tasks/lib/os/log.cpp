#include "tasks/lib/os/log.hpp"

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
    constexpr std::chrono::seconds price(5);
    constexpr int burst = 8;
    const auto now = std::chrono::steady_clock::now();
    // A repeat gets no share of the burst, which is kept for whatever is new.
    if (paid_until_ > now + (message == last_ ? 0 : burst - 1) * price) {
        ++withheld_;
        return;
    }
    paid_until_ = std::max(paid_until_, now) + price;
    last_ = message;
    log::warning(withheld_ == 0 ? message : fmt::format("{} (and {} more like it)", message, withheld_));
    withheld_ = 0;
}

}  // namespace cellflow::log
