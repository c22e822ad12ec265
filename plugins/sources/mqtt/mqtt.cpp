#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <chrono>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "conversions/text.hpp"
#include "plugins/protocols/mqtt_client.hpp"
#include "plugins/protocols/reply_text.hpp"

namespace cellflow::mqtt_source {
namespace {

using nlohmann::json;

struct Subscription {
    std::string name;
    std::string topic;
    json::json_pointer pointer;
};

std::optional<double> number_at(const json& document, const json::json_pointer& pointer) {
    try {
        const json& value = document.at(pointer);
        if (value.is_string()) return number_in_reply(trimmed(value.get_ref<const std::string&>()));
        if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
        // JSON has no NaN, so null is a sender's own mark for no value.
        return value.is_null() ? no_value : value.get<double>();
    } catch (const json::exception&) {
        return std::nullopt;
    }
}

class MqttSource final : public SourceDriver {
public:
    explicit MqttSource(LinkSetup& setup) : client_(setup) {
        for (Keys& keys : setup.variables) {
            Subscription& variable = variables_.emplace_back(
                Subscription{keys.table().name(), MqttClient::read_topic(keys["topic"]), json::json_pointer()});
            try {
                if (keys.has("pointer")) variable.pointer = json::json_pointer(keys["pointer"].text());
            } catch (const json::exception&) {
                keys["pointer"].reject(R"(expected a JSON pointer, which starts with a slash, as in "/sensors/0/p")");
            }
        }
    }

    bool is_streaming() const override { return true; }

    void connect(Port& /*port*/) override {
        client_.connect();
        std::set<std::string> topics;
        for (const Subscription& variable : variables_) {
            if (topics.insert(variable.topic).second) client_.subscribe(variable.topic);
        }
    }

    void disconnect() override { client_.disconnect(); }

    bool read(Port& port, SourceRow& row) override {
        std::optional<MqttClient::Message> message = client_.take_message();
        if (!message) {
            client_.serve(std::chrono::milliseconds(200));
            message = client_.take_message();
        }
        if (!message) return false;
        if (port.explain) {
            port.explain(message->is_retained ? "retained" : "message",
                         printable(message->topic + " " + message->payload) +
                             (message->is_retained ? "  (ignored, because its age is unknown)" : ""));
        }
        // An empty message only clears a retained one.
        if (message->is_retained || message->payload.empty()) return false;
        take_samples(*message, row);
        return true;
    }

private:
    void take_samples(const MqttClient::Message& message, SourceRow& row) const {
        json document = json::parse(message.payload, nullptr, false);
        if (document.is_discarded()) document = message.payload;  // such as "+1.5", which is a number but not JSON
        for (std::size_t v = 0; v < variables_.size(); ++v) {
            const Subscription& variable = variables_[v];
            if (variable.topic != message.topic) continue;
            if (const std::optional<double> number = number_at(document, variable.pointer)) {
                row.samples[v] = {*number, 0};
            } else {
                row.set_failed(v, fmt::format("{} on '{}' has no number for {}; check its `pointer`",
                                              quoted_reply(message.payload), variable.topic, variable.name));
            }
        }
    }

    MqttClient client_;
    std::vector<Subscription> variables_;
};

}  // namespace

SourceType type() {
    return {{.name = "mqtt",
             .summary = "numbers or JSON from an MQTT broker",
             .schemes = MqttClient::schemes(),
             .keys = MqttClient::keys({}),
             .variable_keys = {{"topic", "text", "", "one topic, with no wildcard"},
                               {"pointer", "text", "",
                                "a JSON pointer such as `/p`; without one, the payload is the number"}}},
            true,
            [](LinkSetup& setup) -> std::unique_ptr<SourceDriver> { return std::make_unique<MqttSource>(setup); }};
}

}  // namespace cellflow::mqtt_source
