#include "tasks/hub/hub.hpp"

#include <unistd.h>
#include <zmq_addon.hpp>

#include <algorithm>
#include <csignal>
#include <thread>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "proto/frame.hpp"
#include "tasks/hub/relay.hpp"
#include "tasks/lib/bus/connection.hpp"
#include "tasks/lib/bus/keys.hpp"

namespace cellflow {
namespace {

/// Locks an ipc socket's path against other cells. Without the lock, ZeroMQ would let a second hub take the path over,
/// and would delete any file that lies there.
class SocketFile {
public:
    explicit SocketFile(const std::filesystem::path& path)
        : path_(path), lock_(path.string() + ".lock", "a hub on " + path.string()) {
        if (exists(path) && !is_socket(path)) fail("{} exists, and is not a socket", path.string());
    }
    ~SocketFile() { unlink(path_.c_str()); }

    /// Binds the socket again if a cleaner has removed its file. The connections that exist are not affected.
    void restore_if_removed(zmq::socket_t& socket) {
        lock_.restore_if_removed();
        if (access(path_.c_str(), F_OK) != 0) zmq_bind(socket.handle(), ("ipc://" + path_.string()).c_str());
    }

private:
    std::filesystem::path path_;
    LockFile lock_;
};

/// Runs `work` until the context shuts down. Signals are left to the main thread.
template <typename Work>
std::jthread serve(Work work) {
    return std::jthread([work] {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, nullptr);
        while (true) {
            try {
                work();
            } catch (const zmq::error_t& error) {
                if (error.num() == ETERM) return;
                if (error.num() != EINTR) throw;
            }
        }
    });
}

/// Answers one request of the ZeroMQ Authentication Protocol (RFC 27).
void answer_authentication_request(zmq::socket_t& requests, const std::vector<std::string>& allowed_keys) {
    zmq::multipart_t request(requests);
    char key[41] = "";
    if (request.size() == 7 && request[6].size() == 32) zmq_z85_encode(key, request[6].data<std::uint8_t>(), 32);
    const bool allowed = std::ranges::find(allowed_keys, key) != allowed_keys.end();
    zmq::multipart_t reply;
    reply.addstr("1.0");
    reply.add(std::move(request[1]));
    for (const char* part : {allowed ? "200" : "400", allowed ? "OK" : "unknown key", "", ""}) reply.addstr(part);
    reply.send(requests);
}

std::string hub_secret(const BusSettings& bus) {
    if (bus.hub_key_file.empty()) refuse("the hub needs its secret key: give [bus] hub_key_file");
    const KeyPair pair = read_key_file(bus.hub_key_file);
    if (pair.public_key != bus.hub_key) refuse("[bus] hub_key is not the public key of {}", bus.hub_key_file.string());
    return pair.secret_key;
}

void bind(zmq::socket_t& socket, std::string endpoint) {
    replace_all(endpoint, "//localhost:", "//127.0.0.1:");
    socket.set(zmq::sockopt::linger, 0);
    socket.set(zmq::sockopt::ipv6, endpoint.starts_with("tcp://["));
    socket.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(2 * max_frame_bytes));
    try {
        socket.bind(endpoint);
    } catch (const zmq::error_t& error) {
        const char* advice = error.num() == EADDRINUSE ? " (another program has this port)"
                             : error.num() == ENODEV   ? " (the hub needs a numeric address of this machine)"
                                                       : "";
        fail("cannot listen on {}: {}{}", endpoint, error.what(), advice);
    }
}

}  // namespace

struct Hub::State {
    std::map<zmq::socket_t*, SocketFile> files;
    HeartbeatTimer file_check;
    QueuedBytes queued;
    zmq::context_t context;
    zmq::socket_t from_publishers{context, zmq::socket_type::sub};
    zmq::socket_t to_subscribers{context, zmq::socket_type::pub};
    zmq::socket_t authentication{context, zmq::socket_type::rep};
    std::optional<Relay> relay;
    std::vector<std::jthread> threads;

    void step() {
        relay->step();
        if (!file_check.take_if_due(Clock::now())) return;
        for (auto& [socket, file] : files) file.restore_if_removed(*socket);
    }
};

Hub::Hub(const CellAddress& address) : state_(std::make_unique<State>()) {
    const BusSettings& bus = address.bus();
    State& state = *state_;
    for (const auto& [socket, endpoint] :
         {std::pair(&state.from_publishers, bus.publish), std::pair(&state.to_subscribers, bus.subscribe)}) {
        if (!socket_path(endpoint).empty()) state.files.try_emplace(socket, socket_path(endpoint));
    }
    if (!bus.hub_key.empty()) {
        state.authentication.bind("inproc://zeromq.zap.01");
        for (zmq::socket_t* socket : {&state.from_publishers, &state.to_subscribers}) {
            socket->set(zmq::sockopt::curve_server, true);
            socket->set(zmq::sockopt::curve_secretkey, hub_secret(bus));
            socket->set(zmq::sockopt::zap_domain, "cellflow");
        }
    }
    // The hub takes everything, so a publisher never has to wait for a subscription to travel back to it.
    state.from_publishers.set(zmq::sockopt::subscribe, "");
    state.from_publishers.set(zmq::sockopt::rcvhwm, receive_queue_length);
    state.from_publishers.set(zmq::sockopt::rcvtimeo, static_cast<int>(heartbeat_period.count()));
    state.to_subscribers.set(zmq::sockopt::sndhwm, hub_queue_length);
    if (bus.subscribe.starts_with("tcp://")) {
        // A subscriber whose machine acknowledges no heartbeat is dropped. No answer is demanded of the subscriber
        // itself, because older ZeroMQ libraries give none.
        state.to_subscribers.set(zmq::sockopt::heartbeat_ivl, 500);
        state.to_subscribers.set(zmq::sockopt::heartbeat_timeout, 0);
        state.to_subscribers.set(zmq::sockopt::tcp_maxrt, 10'000);
    }
    state.from_publishers.set(zmq::sockopt::tcp_keepalive, 1);
    state.from_publishers.set(zmq::sockopt::tcp_keepalive_idle, 10);
    state.from_publishers.set(zmq::sockopt::tcp_keepalive_intvl, 1);
    // The other half of the hub's memory is for the program itself, and for the frames that are being received.
    const std::size_t max_queued_bytes = static_cast<std::size_t>(bus.hub_memory_mb) * 1'000'000 / 2;
    state.relay.emplace(state.context, state.from_publishers, state.to_subscribers, state.queued, max_queued_bytes);
    bind(state.to_subscribers, bus.subscribe);
    bind(state.from_publishers, bus.publish);
    state.threads.push_back(serve([&state] { state.step(); }));
    if (bus.hub_key.empty()) return;
    state.threads.push_back(
        serve([&state, keys = bus.allowed_keys] { answer_authentication_request(state.authentication, keys); }));
}

void Hub::set_passing(Passing passing) { state_->relay->set_passing(passing); }

Hub::~Hub() { state_->context.shutdown(); }

}  // namespace cellflow
