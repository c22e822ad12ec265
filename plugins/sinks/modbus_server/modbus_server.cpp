#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugins/protocols/socket.hpp"
#include "plugins/sinks/modbus_server/framing.hpp"
#include "plugins/sinks/modbus_server/register_table.hpp"

namespace cellflow::modbus_server_sink {
namespace {

constexpr std::size_t most_clients = 64;

struct ServerClient {
    Socket socket;
    std::string input;               ///< a part of one request at most
    std::string output;              ///< while this waits, nothing more is read from the client
    std::uint64_t last_request = 0;  ///< the server's count of requests at this client's last; 0 if it has made none
};

/// One thread serves every client, and never waits for any of them.
class ModbusServer final : public SinkDriver {
public:
    explicit ModbusServer(LinkSetup& setup) : endpoint_(setup.endpoint), table_(setup) {}

    void connect() override { listener_ = listen_on(endpoint_); }

    void disconnect() override {
        clients_.clear();
        listener_ = Socket();
    }

    std::size_t serve(std::chrono::milliseconds longest_wait, const TakeSnapshot& take_snapshot) override {
        std::vector<pollfd> waits;
        waits.reserve(clients_.size() + 1);
        for (const ServerClient& client : clients_)
            waits.push_back({client.socket.descriptor(), static_cast<short>(client.output.empty() ? POLLIN : POLLOUT)});
        waits.push_back({listener_.descriptor(), POLLIN});
        if (poll(waits.data(), waits.size(), static_cast<int>(longest_wait.count())) <= 0) return 0;

        const std::uint64_t requests_before = requests_;
        const SinkSnapshot snapshot = take_snapshot();
        for (std::size_t i = 0; i < clients_.size(); ++i) {
            if (waits[i].revents != 0 && !serve_client(clients_[i], snapshot)) clients_[i].socket = Socket();
        }
        std::erase_if(clients_, [](const ServerClient& client) { return !client.socket.is_open(); });
        if (waits.back().revents != 0) add_client();
        return requests_ - requests_before;
    }

private:
    /// When the server is full, the client that has gone longest without a request makes room.
    void add_client() {
        Socket socket = accept_client(listener_);
        if (!socket.is_open()) return;
        if (clients_.size() >= most_clients)
            clients_.erase(std::ranges::min_element(clients_, {}, &ServerClient::last_request));
        clients_.push_back({std::move(socket)});
    }

    /// Returns false if the client has left, or does not speak Modbus TCP.
    bool serve_client(ServerClient& client, const SinkSnapshot& snapshot) {
        if (client.output.empty()) {
            std::array<char, 512> bytes{};
            const ssize_t count = recv(client.socket.descriptor(), bytes.data(), bytes.size(), 0);
            if (count <= 0) return count < 0 && errno == EAGAIN;
            client.input.append(bytes.data(), count);
            const auto read = [&](std::size_t address, std::size_t registers) {
                return table_.read(address, registers, snapshot);
            };
            const std::optional<std::size_t> answered = answer_requests(client.input, client.output, read);
            if (!answered) return false;
            if (*answered > 0) client.last_request = requests_ += *answered;
        }
        const ssize_t sent =
            ::send(client.socket.descriptor(), client.output.data(), client.output.size(), MSG_NOSIGNAL);
        if (sent < 0) return errno == EAGAIN;
        client.output.erase(0, sent);
        return true;
    }

    Endpoint endpoint_;
    RegisterTable table_;
    Socket listener_;
    std::vector<ServerClient> clients_;
    std::uint64_t requests_ = 0;
};

}  // namespace

SinkType type() {
    return {{.name = "modbus_server",
             .summary = "a read-only Modbus TCP server, for a PLC",
             .schemes = {{"tcp", 502}},
             .keys = RegisterTable::keys(),
             .variable_keys = RegisterTable::variable_keys()},
            [](LinkSetup& setup) -> std::unique_ptr<SinkDriver> { return std::make_unique<ModbusServer>(setup); }};
}

}  // namespace cellflow::modbus_server_sink
