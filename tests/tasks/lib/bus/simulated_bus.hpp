#pragma once

#include <algorithm>
#include <deque>
#include <list>

#include "tasks/lib/bus/bus_session.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {

using namespace std::chrono_literals;

/// A hub in memory, with a clock that moves only when the test steps it.
class SimulatedBus {
public:
    /// One process: its subscriptions, its queue of messages, and the real protocol.
    struct Client final : Transport {
        Client(SimulatedBus& simulated, const Health& health)
            : bus(simulated), session(*this, std::to_string(health.pid), health, simulated.now) {}

        void subscribe(std::string_view stream) override { subscriptions.emplace(stream); }
        void unsubscribe(std::string_view stream) override { subscriptions.erase(std::string(stream)); }
        void send(std::string_view stream, std::string_view body) override { bus.pass_on(std::string(stream), body); }

        SimulatedBus& bus;
        std::set<std::string> subscriptions;
        std::deque<std::pair<std::string, std::string>> queue;
        BusSession session;

        bool paused = false;  ///< as after SIGSTOP: messages queue up, and nothing is sent

        /// The body of the process's loop. It gets each frame, and null in between.
        std::function<void(const ReceivedFrame*)> loop = [](const ReceivedFrame*) {};
    };

    Client& join(const std::string& name = "", Health health = {}) {
        health.name = name;
        health.pid = ++last_pid_;
        return clients_.emplace_back(*this, health);
    }

    /// Joins as a process that reports itself as running.
    Client& join_running(const std::string& name) {
        Client& client = join(name);
        client.session.set_state(ProcessState::running);
        return client;
    }

    void kill(const Client& client) {
        clients_.remove_if([&](const Client& each) { return &each == &client; });
    }

    /// Runs every process until no message is left, without moving the clock.
    void settle() {
        const auto has_work = [](const Client& client) { return !client.paused && !client.queue.empty(); };
        do {
            for (Client& client : clients_) {
                if (!client.paused) run(client);
            }
        } while (std::ranges::any_of(clients_, has_work));
    }

    /// Moves the clock in steps of 10 ms, and runs every process at each step.
    void advance(Clock::duration time) {
        settle();
        for (const Instant end = now + time; now < end;) {
            now = std::min(end, now + 10ms);
            settle();
        }
    }

    Instant now = Instant(1h);
    bool hub_is_up = true;

private:
    void pass_on(const std::string& stream, std::string_view body) {
        for (Client& client : clients_) {
            const bool subscribed = client.subscriptions.contains(stream) || client.subscriptions.contains("");
            if (hub_is_up && subscribed) client.queue.emplace_back(stream + "/", body);
        }
    }

    void run(Client& client) const {
        client.session.send_heartbeats(now);
        while (!client.queue.empty()) {
            const auto [topic, body] = std::move(client.queue.front());
            client.queue.pop_front();
            client.loop(client.session.take({topic, body, 2}, now, now.time_since_epoch().count()));
            client.session.send_heartbeats(now);
        }
        client.loop(nullptr);
    }

    std::list<Client> clients_;
    int last_pid_ = 100;
};

}  // namespace cellflow::testing
