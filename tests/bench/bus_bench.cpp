// bus_bench ROLE PUBLISH SUBSCRIBE, on plain ZeroMQ sockets.
//   proxy, relay     the peer: a bare hub, and a process that passes each frame of "daq" on as "m"
//   unmerged         as `rate`, with frames that a task cannot merge
//   latency, rate    send one-row frames to "daq" and await "m": at 1 kHz, or as fast as none is lost
#include <fmt/format.h>
#include <zmq.hpp>

#include <algorithm>
#include <chrono>
#include <thread>

#include "proto/codec.hpp"

namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

class Client {
public:
    Client(zmq::context_t& context, char** endpoints, const char* topic)
        : out_(context, zmq::socket_type::pub), in_(context, zmq::socket_type::sub) {
        out_.set(zmq::sockopt::sndhwm, 0);
        out_.set(zmq::sockopt::linger, 0);
        in_.set(zmq::sockopt::rcvhwm, 0);
        in_.set(zmq::sockopt::subscribe, topic);
        out_.connect(endpoints[0]);
        in_.connect(endpoints[1]);
    }

    void send(std::string_view topic, std::string_view body) {
        out_.send(zmq::buffer(topic), zmq::send_flags::sndmore);
        out_.send(zmq::buffer(body));
    }

    bool receive() { return in_.recv(body_) && in_.recv(body_); }
    std::string_view body() const { return body_.to_string_view(); }

    void send_sample() {
        frame_.time_ns[0] = static_cast<std::int64_t>(++frame_.sequence) * 1'000'000;
        if (keeps_frames_apart) frame_.dates = !frame_.dates;
        cellflow::encode(frame_, bytes_);
        send("daq/", bytes_);
    }

    /// A task cannot merge two frames if only one has dates, so it then answers each frame with one of its own.
    bool keeps_frames_apart = false;

    /// Until the whole loop is up, and empty again.
    void warm_up() {
        in_.set(zmq::sockopt::rcvtimeo, 100);
        for (send_sample(); !receive();) send_sample();
        while (receive()) {
        }
        in_.set(zmq::sockopt::rcvtimeo, 5000);
    }

private:
    zmq::socket_t out_;
    zmq::socket_t in_;
    zmq::message_t body_;
    cellflow::Frame frame_{0, {0}, {{"dp", "Pa", {2500}}, {"p", "kPa", {250}}, {"t", "degC", {25}}}};
    std::string bytes_;
};

int measure_latency(Client& client) {
    std::vector<double> microseconds;
    for (auto due = Clock::now(); microseconds.size() < 2000; std::this_thread::sleep_until(due += 1ms)) {
        const auto sent = Clock::now();
        client.send_sample();
        if (!client.receive()) return 1;
        microseconds.push_back(std::chrono::duration<double, std::micro>(Clock::now() - sent).count());
    }
    for (const double each : microseconds) fmt::print("{}\n", each);
    return 0;
}

int measure_rate(Client& client) {
    constexpr int count = 500'000;
    constexpr int in_flight = 5000;
    const auto start = Clock::now();
    cellflow::Frame last;
    for (int sent = 0, received = 0; received < count; received += static_cast<int>(last.rows())) {
        const bool room = sent - received <= in_flight / 2;
        for (; room && sent < std::min(count, received + in_flight); ++sent) client.send_sample();
        if (!client.receive()) return 1;
        // A task may answer several frames with one. The relay never does, and is spared the decoding.
        if (received == 0 || last.columns[0].name != "dp") cellflow::decode(client.body(), last);
    }
    fmt::print("{} {}\n", count / std::chrono::duration<double>(Clock::now() - start).count(),
               last.columns[0].values[0]);
    return 0;
}

int play(std::string_view role, char** endpoints) {
    zmq::context_t context;
    if (role == "proxy" || role == "relay") std::fputs("ready\n", stdout);
    std::fflush(stdout);
    if (role == "proxy") {
        zmq::socket_t in(context, zmq::socket_type::xsub);
        zmq::socket_t out(context, zmq::socket_type::xpub);
        out.set(zmq::sockopt::sndhwm, 20'000);
        in.bind(endpoints[0]);
        out.bind(endpoints[1]);
        zmq::proxy(in, out);
    }
    Client client(context, endpoints, role == "relay" ? "daq/" : "m/");
    while (role == "relay" && client.receive()) client.send("m/", client.body());
    client.warm_up();
    client.keeps_frames_apart = role == "unmerged";
    return role == "latency" ? measure_latency(client) : measure_rate(client);
}

}  // namespace

int main(int argc, char** argv) try {
    return argc == 4 ? play(argv[1], argv + 2) : 2;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
