#include "tasks/lib/bus/connection.hpp"

#include <zmq.hpp>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/keys.hpp"

namespace cellflow {
namespace {

/// A process's own queues hold several seconds of messages at any real rate, so a burst or a short pause loses none.
constexpr int own_queue_length = 100'000;

std::string topic_of(std::string_view stream) { return stream.empty() ? "" : std::string(stream) + "/"; }

/// Any ZeroMQ call may be interrupted by a signal, even one that does not block.
template <typename Call>
void retry_if_interrupted(const Call& call) {
    while (true) {
        try {
            return static_cast<void>(call());
        } catch (const zmq::error_t& error) {
            if (error.num() != EINTR) throw;
        }
    }
}

void connect(zmq::socket_t& socket, std::string endpoint, const BusSettings& bus) {
    for (const char* any_address : {"//*:", "//0.0.0.0:"}) replace_all(endpoint, any_address, "//127.0.0.1:");
    socket.set(zmq::sockopt::linger, 0);
    socket.set(zmq::sockopt::ipv6, endpoint.starts_with("tcp://["));
    socket.set(zmq::sockopt::reconnect_ivl, 20);
    socket.set(zmq::sockopt::reconnect_ivl_max, 250);
    socket.set(zmq::sockopt::tcp_keepalive, 1);  // so that a hub whose machine lost power is noticed
    socket.set(zmq::sockopt::tcp_keepalive_idle, 5);
    socket.set(zmq::sockopt::tcp_keepalive_intvl, 1);
    if (!bus.hub_key.empty()) {
        const KeyPair own = read_key_file(bus.client_key_file);
        if (std::ranges::find(bus.allowed_keys, own.public_key) == bus.allowed_keys.end()) {
            refuse("the key in {} is not among [bus] allowed_keys: add \"{}\"", bus.client_key_file.string(),
                   own.public_key);
        }
        socket.set(zmq::sockopt::curve_serverkey, bus.hub_key);
        socket.set(zmq::sockopt::curve_publickey, own.public_key);
        socket.set(zmq::sockopt::curve_secretkey, own.secret_key);
    }
    try {
        retry_if_interrupted([&] { socket.connect(endpoint); });
    } catch (const zmq::error_t& error) {
        refuse("cannot connect to {}: {}", endpoint, error.what());
    }
}

}  // namespace

struct Connection::State {
    zmq::context_t context;
    zmq::socket_t out{context, zmq::socket_type::pub};
    zmq::socket_t in{context, zmq::socket_type::sub};
    std::chrono::milliseconds timeout{-1};
    std::string sent_topic;
    zmq::message_t topic;
    zmq::message_t body;
};

Connection::Connection(const CellAddress& address) : state_(std::make_unique<State>()) {
    address.check();
    state_->out.set(zmq::sockopt::sndhwm, own_queue_length);
    state_->in.set(zmq::sockopt::rcvhwm, own_queue_length);
    state_->in.set(zmq::sockopt::sndhwm, 0);  // subscriptions count against this limit, and none may be dropped
    connect(state_->out, address.bus().publish, address.bus());
    connect(state_->in, address.bus().subscribe, address.bus());
}

Connection::~Connection() = default;

void Connection::subscribe(std::string_view stream) { state_->in.set(zmq::sockopt::subscribe, topic_of(stream)); }

void Connection::unsubscribe(std::string_view stream) { state_->in.set(zmq::sockopt::unsubscribe, topic_of(stream)); }

void Connection::send(std::string_view stream, std::string_view body) {
    state_->sent_topic.assign(stream).push_back('/');
    retry_if_interrupted([&] { return state_->out.send(zmq::buffer(state_->sent_topic), zmq::send_flags::sndmore); });
    retry_if_interrupted([&] { return state_->out.send(zmq::buffer(body), zmq::send_flags::none); });
}

std::optional<Packet> Connection::receive(std::chrono::milliseconds timeout) {
    State& state = *state_;
    const bool waits = timeout.count() > 0;
    if (waits && std::exchange(state.timeout, timeout) != timeout)
        state.in.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
    try {
        if (!state.in.recv(state.topic, waits ? zmq::recv_flags::none : zmq::recv_flags::dontwait)) return std::nullopt;
    } catch (const zmq::error_t& error) {
        if (error.num() == EINTR) return std::nullopt;
        throw;
    }
    Packet packet{state.topic.to_string_view(), {}, 1};
    for (bool more = state.topic.more(); more; more = state.body.more()) {
        retry_if_interrupted([&] { return state.in.recv(state.body); });
        packet.body = state.body.to_string_view();
        ++packet.parts;
    }
    return packet;
}

}  // namespace cellflow
