#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plugins/registry/link/source.hpp"

namespace cellflow {

/// A connection to an MQTT broker, on libmosquitto. It has no thread, and does not reconnect by itself.
/// Every call that fails throws a LinkError.
class MqttClient {
public:
    struct Message {
        std::string topic;
        std::string payload;
        bool is_retained = false;  ///< the broker had stored it, so its age is unknown
    };

    static std::vector<Scheme> schemes() { return {{"mqtt", 1883}, {"mqtts", 8883}}; }
    /// The keys that the constructor reads, followed by `others`.
    static std::vector<Key> keys(const std::vector<Key>& others);
    /// Reads a topic, and rejects one with wildcards.
    static std::string read_topic(const Setting& setting);

    explicit MqttClient(LinkSetup& setup);
    ~MqttClient();

    /// Returns once the broker has accepted the client. The broker publishes `will` if the client later vanishes.
    void connect(const std::optional<Message>& will = std::nullopt);
    void disconnect();
    /// Returns once the broker has accepted the subscription.
    void subscribe(const std::string& topic, int quality_of_service);
    void publish(const Message& message);
    /// Handles the network for `longest_wait` at most.
    void serve(std::chrono::milliseconds longest_wait);
    /// Takes the oldest message that `serve` has received.
    std::optional<Message> take_message();

private:
    struct Session;

    std::string password() const;
    void serve_until(const std::optional<int>& answer);

    Endpoint endpoint_;
    std::string client_id_;
    std::string username_;
    std::string password_variable_;
    std::filesystem::path password_file_;
    std::filesystem::path ca_file_;
    std::filesystem::path certificate_file_;
    std::filesystem::path key_file_;
    std::unique_ptr<Session> session_;
};

}  // namespace cellflow
