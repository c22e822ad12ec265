#include "tasks/lib/bus/connection.hpp"

#include <zmq.hpp>

#include <algorithm>
#include <array>
#include <set>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/keys.hpp"
#include "tasks/lib/bus/queued_bytes.hpp"

namespace cellflow {
namespace {

/// What waits to be sent is limited in messages and in bytes. It holds a burst, or what comes while the hub restarts.
constexpr int send_queue_length = 100'000;
constexpr std::size_t send_queue_bytes = 64 << 20;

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
    socket.set(zmq::sockopt::connect_timeout, 1000);  // TCP itself would wait longer after each attempt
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
    BusSettings bus;
    std::set<std::string> topics;
    QueuedBytes unsent;
    zmq::context_t context;
    zmq::socket_t out;
    zmq::socket_t in;
    std::chrono::milliseconds timeout{-1};
    int wake_descriptor = -1;
    std::string sent_topic;
    zmq::message_t topic;
    zmq::message_t body;

    void open_out() {
        zmq::socket_t socket(context, zmq::socket_type::pub);
        socket.set(zmq::sockopt::sndhwm, send_queue_length);
        // ZMTP heartbeats end a connection that a network outage has broken. Only sending sockets have them, because
        // libzmq 4.3 can abort if a heartbeat is due while a socket's receive queue is full.
        if (bus.publish.starts_with("tcp://")) {
            socket.set(zmq::sockopt::heartbeat_ivl, 500);
            socket.set(zmq::sockopt::heartbeat_timeout, 1500);
            socket.set(zmq::sockopt::handshake_ivl, 1500);
        }
        connect(socket, bus.publish, bus);
        out = std::move(socket);
    }

    void open_in() {
        zmq::socket_t socket(context, zmq::socket_type::sub);
        socket.set(zmq::sockopt::rcvhwm, receive_queue_length);
        socket.set(zmq::sockopt::sndhwm, 0);  // subscriptions count against this limit, and none may be dropped
        for (const std::string& each : topics) socket.set(zmq::sockopt::subscribe, each);
        connect(socket, bus.subscribe, bus);
        in = std::move(socket);
        timeout = std::chrono::milliseconds(-1);
    }
};

Connection::Connection(const CellAddress& address) : state_(std::make_unique<State>()) {
    address.check();
    state_->bus = address.bus();
    state_->open_out();
    state_->open_in();
}

Connection::~Connection() = default;

void Connection::subscribe(std::string_view stream) {
    state_->in.set(zmq::sockopt::subscribe, *state_->topics.insert(topic_of(stream)).first);
}

void Connection::unsubscribe(std::string_view stream) {
    state_->topics.erase(topic_of(stream));
    state_->in.set(zmq::sockopt::unsubscribe, topic_of(stream));
}

void Connection::reconnect() {
    State& state = *state_;
    const bool has_keys = !state.bus.hub_key.empty();
    if (has_keys || state.bus.subscribe.starts_with("tcp://")) state.open_in();
    // libzmq never reconnects after the hub has refused a key, and then takes no more messages. In any other case the
    // sending socket reconnects by itself, and must be kept, because it holds the messages that wait for the hub.
    if (!has_keys) return;
    send("_probe/unanswered", std::string(QueuedBytes::least_counted, ' '));
    if (state.unsent.count() == 0) state.open_out();
}

void Connection::send(std::string_view stream, std::string_view body) {
    State& state = *state_;
    if (state.unsent.count() + body.size() > send_queue_bytes) return;
    state.sent_topic.assign(stream).push_back('/');
    zmq::message_t message =
        body.size() >= QueuedBytes::least_counted ? state.unsent.message_of(body) : zmq::message_t(body);
    retry_if_interrupted([&] { return state.out.send(zmq::buffer(state.sent_topic), zmq::send_flags::sndmore); });
    retry_if_interrupted([&] { return state.out.send(message, zmq::send_flags::none); });
}

void Connection::wake_on(int descriptor) { state_->wake_descriptor = descriptor; }

std::optional<Packet> Connection::receive(std::chrono::milliseconds timeout) {
    State& state = *state_;
    const bool waits = timeout.count() > 0 && state.wake_descriptor < 0;
    if (waits && std::exchange(state.timeout, timeout) != timeout)
        state.in.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
    try {
        if (state.wake_descriptor >= 0) {
            std::array<zmq::pollitem_t, 2> items{
                {{state.in.handle(), 0, ZMQ_POLLIN}, {nullptr, state.wake_descriptor, ZMQ_POLLIN}}};
            zmq::poll(items, std::max(timeout, std::chrono::milliseconds(0)));
        }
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
