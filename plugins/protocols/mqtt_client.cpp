#include "plugins/protocols/mqtt_client.hpp"

#include <fmt/format.h>
#include <mosquitto.h>

#include <cerrno>
#include <cstdlib>
#include <deque>
#include <fstream>

#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr int keep_alive_seconds = 5;
constexpr std::size_t largest_payload = 1 << 20;

[[noreturn]] void lose_broker(const std::string& why) { throw LinkError(LinkError::Kind::disconnected, why); }

void check_mosquitto(int result) {
    if (result == MOSQ_ERR_SUCCESS) return;
    if (result == MOSQ_ERR_TLS || (result == MOSQ_ERR_ERRNO && errno == EPROTO))
        lose_broker(
            "TLS has failed: `ca_file` must have signed the broker's certificate, and that must name the endpoint's "
            "host");
    if (result == MOSQ_ERR_KEEPALIVE) lose_broker("the broker has stopped answering");
    std::string reason = mosquitto_strerror(result);
    if (reason.ends_with('.')) reason.pop_back();
    lose_broker(reason);
}

const char* text_or_null(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

}  // namespace

struct MqttClient::Session {
    std::unique_ptr<mosquitto, void (*)(mosquitto*)> client{nullptr, mosquitto_destroy};
    std::optional<int> connect_answer;
    std::optional<int> granted_quality;
    std::deque<Message> received;

    explicit Session(const std::string& id) {
        static const int initialised = mosquitto_lib_init();
        check_mosquitto(initialised);
        // A clean session: the broker keeps no subscriptions and no messages from an earlier connection.
        client.reset(mosquitto_new(text_or_null(id), true, this));
        if (!client) lose_broker("cannot make an MQTT client");
        mosquitto_int_option(client.get(), MOSQ_OPT_TCP_NODELAY, 1);
        mosquitto_connect_callback_set(client.get(), [](mosquitto*, void* self, int answer) {
            static_cast<Session*>(self)->connect_answer = answer;
        });
        mosquitto_subscribe_callback_set(client.get(), [](mosquitto*, void* self, int, int count, const int* granted) {
            static_cast<Session*>(self)->granted_quality = count > 0 ? granted[0] : -1;
        });
        mosquitto_message_callback_set(client.get(), [](mosquitto*, void* self, const mosquitto_message* message) {
            const auto size = static_cast<std::size_t>(message->payloadlen);
            // An empty message has a null payload.
            std::string payload = size == 0 ? ""
                                  : size > largest_payload
                                      ? "(over 1 MiB)"
                                      : std::string(static_cast<const char*>(message->payload), size);
            static_cast<Session*>(self)->received.push_back({message->topic, std::move(payload), message->retain});
        });
    }
};

std::vector<Key> MqttClient::keys(const std::vector<Key>& others) {
    std::vector<Key> declared = {
        {"username", "text", "", "for a broker that needs a login"},
        {"password_file", "path", "", "a file whose first line is the password"},
        {"password_env", "text", "", "in place of that: the environment variable that holds the password"},
        {"client_id", "text", "", "else a random one; two clients with one id disconnect each other"},
        {"ca_file", "path", "", "for `mqtts`: the authority that signed the broker's certificate; else the system's"},
        {"certificate_file", "path", "", "for `mqtts`: this client's certificate, if the broker asks for one"},
        {"key_file", "path", "", "the private key of that certificate"}};
    declared.insert(declared.end(), others.begin(), others.end());
    return declared;
}

std::string MqttClient::read_topic(const Setting& setting) {
    std::string topic = setting.text();
    if (setting.is_text() &&
        (topic.empty() || topic.size() > 1000 || printable(topic) != topic || topic.find_first_of("+#") != topic.npos))
        setting.reject("expected one topic, with no + or #");
    return topic;
}

MqttClient::MqttClient(LinkSetup& setup) : endpoint_(setup.endpoint) {
    Keys& keys = setup.keys;
    const auto text = [&](const char* key) { return keys.has(key) ? keys[key].text() : ""; };
    const auto path = [&](const char* key) {
        return keys.has(key) ? setup.folder / text(key) : std::filesystem::path();
    };
    client_id_ = text("client_id");
    username_ = text("username");
    password_variable_ = text("password_env");
    password_file_ = path("password_file");
    ca_file_ = path("ca_file");
    certificate_file_ = path("certificate_file");
    key_file_ = path("key_file");
    if (const Node* password = keys.table().node()->find("password")) {
        keys.table()
            .child(password, "password")
            .reject("the cell file is copied into recordings and reports, so give `password_file` or `password_env`");
    }
    if (keys.has("password_file") || keys.has("password_env")) {
        keys.either({"password_file", "password_env"});
        keys["username"];
    }
    if (keys.has("certificate_file")) keys["key_file"];
    if (keys.has("key_file")) keys["certificate_file"];
    for (const char* key : {"ca_file", "certificate_file"}) {
        if (keys.has(key) && endpoint_.scheme == "mqtt")
            keys[key].reject("TLS needs an endpoint that starts with mqtts://");
    }
}

MqttClient::~MqttClient() = default;

std::string MqttClient::password() const {
    if (!password_variable_.empty()) {
        const char* value = std::getenv(password_variable_.c_str());
        if (value == nullptr) lose_broker(fmt::format("the environment variable {} is not set", password_variable_));
        return value;
    }
    std::string line;
    if (!password_file_.empty() && !std::getline(std::ifstream(password_file_), line))
        lose_broker("cannot read a password from " + password_file_.string());
    if (line.ends_with('\r')) line.pop_back();
    return line;
}

void MqttClient::connect(const std::optional<Message>& will) {
    session_ = std::make_unique<Session>(client_id_);
    mosquitto* client = session_->client.get();
    if (!username_.empty())
        check_mosquitto(mosquitto_username_pw_set(client, username_.c_str(), text_or_null(password())));
    if (endpoint_.scheme == "mqtts") {
        for (const std::filesystem::path& file : {ca_file_, certificate_file_, key_file_}) {
            if (!file.empty() && !std::ifstream(file)) lose_broker("cannot read " + file.string());
        }
        // libmosquitto takes a client certificate only together with an authority's file or folder.
        check_mosquitto(
            mosquitto_tls_set(client, text_or_null(ca_file_.native()), ca_file_.empty() ? "/etc/ssl/certs" : nullptr,
                              text_or_null(certificate_file_.native()), text_or_null(key_file_.native()), nullptr));
    }
    if (will) {
        check_mosquitto(mosquitto_will_set(client, will->topic.c_str(), static_cast<int>(will->payload.size()),
                                           will->payload.data(), 1, will->is_retained));
    }
    // Only the call that blocks tries each address of a name. It gives up after about two minutes.
    const bool is_address = endpoint_.host.find(':') != std::string::npos ||
                            endpoint_.host.find_first_not_of("0123456789.") == std::string::npos;
    check_mosquitto((is_address ? mosquitto_connect_async : mosquitto_connect)(client, endpoint_.host.c_str(),
                                                                               endpoint_.port, keep_alive_seconds));
    serve_until(session_->connect_answer);
}

void MqttClient::disconnect() {
    if (session_) mosquitto_disconnect(session_->client.get());
    session_.reset();
}

void MqttClient::subscribe(const std::string& topic, int quality_of_service) {
    session_->granted_quality.reset();
    check_mosquitto(mosquitto_subscribe(session_->client.get(), nullptr, topic.c_str(), quality_of_service));
    serve_until(session_->granted_quality);
    if (session_->granted_quality != 0 && session_->granted_quality != 1)
        lose_broker(fmt::format("the broker refuses the topic '{}'", topic));
}

void MqttClient::publish(const Message& message) {
    // libmosquitto would queue without limit, and old values would then arrive as new ones.
    if (mosquitto_want_write(session_->client.get())) serve(std::chrono::milliseconds(1000));
    if (mosquitto_want_write(session_->client.get())) lose_broker("the broker does not take the messages fast enough");
    check_mosquitto(mosquitto_publish(session_->client.get(), nullptr, message.topic.c_str(),
                                      static_cast<int>(message.payload.size()), message.payload.data(), 0,
                                      message.is_retained));
}

void MqttClient::serve(std::chrono::milliseconds longest_wait) {
    const int result = mosquitto_loop(session_->client.get(), static_cast<int>(longest_wait.count()), 1);
    if (session_->connect_answer.value_or(0) != 0)
        lose_broker(std::string("the broker says: ") + mosquitto_connack_string(*session_->connect_answer));
    check_mosquitto(result);
}

void MqttClient::serve_until(const std::optional<int>& answer) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(keep_alive_seconds);
    while (!answer) {
        if (std::chrono::steady_clock::now() > deadline) lose_broker("the broker does not answer");
        serve(std::chrono::milliseconds(100));
    }
}

std::optional<MqttClient::Message> MqttClient::take_message() {
    if (session_->received.empty()) return std::nullopt;
    Message message = std::move(session_->received.front());
    session_->received.pop_front();
    return message;
}

}  // namespace cellflow
