#include "tasks/link/sink_writer.hpp"

#include <algorithm>
#include <chrono>

namespace cellflow {

std::uint64_t SinkWriter::exchange() {
    using std::chrono::milliseconds;
    milliseconds wait(200);
    if (sink_->period.count() > 0) {
        const Instant now = Clock::now();
        if (now >= schedule_.due(0)) {
            schedule_.take_turn(0, now);
            sink_->driver->send(take_snapshot_());
            return 1;
        }
        wait = std::min(wait, std::chrono::ceil<milliseconds>(schedule_.due(0) - now));
    }
    return sink_->driver->serve(wait, take_snapshot_);
}

Instant SinkWriter::step(std::vector<LinkReport>& reports) {
    if (Clock::now() < reconnect_.next_try()) return reconnect_.next_try();
    try {
        if (!is_connected_) {
            attempt_.run([&] { sink_->driver->connect(); });
            is_connected_ = true;
            schedule_ = {};
            schedule_.add(sink_->period, Clock::now() + sink_->period);
            reports.push_back({.link = sink_, .is_new_connection = true});
        } else {
            const std::uint64_t exchanges = exchange();
            if (exchanges > 0) reports.push_back({.link = sink_, .exchanges = exchanges});
            if (exchanges > 0) reconnect_.take_success();
        }
    } catch (const LinkError& error) {
        sink_->driver->disconnect();
        is_connected_ = false;
        reconnect_.take_failure(Clock::now(), first_reconnect_wait, longest_reconnect_wait);
        reports.push_back({.link = sink_, .state = LinkState::down, .error = error.what()});
    }
    return reconnect_.next_try();
}

}  // namespace cellflow
