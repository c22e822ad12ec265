#include <nlohmann/json.hpp>

#include <array>
#include <chrono>
#include <memory>
#include <string>
#include <utility>

#include "plugins/protocols/mqtt_client.hpp"
#include "plugins/registry/link/sink.hpp"

namespace cellflow::mqtt_sink {
namespace {

using nlohmann::ordered_json;

const char* status_name(SinkStatus status) {
    return std::array{"good", "uncertain", "bad", "stale"}[static_cast<std::size_t>(status)];
}

/// A value that is NaN becomes null.
std::string payload_of(const SinkRow& row) {
    ordered_json message = {{"time", row.time},
                            {"status", status_name(row.status)},
                            {"reasons", row.reasons},
                            {"values", ordered_json::object()},
                            {"units", ordered_json::object()}};
    for (const SinkValue& value : row.values) {
        message["values"][value.name] = value.value;
        message["units"][value.name] = value.unit;
        if (value.is_total) message["total_status"][value.name] = status_name(value.status);
    }
    return message.dump(-1, ' ', false, ordered_json::error_handler_t::replace);
}

class MqttSink final : public SinkDriver {
public:
    explicit MqttSink(LinkSetup& setup)
        : client_(setup),
          topic_(MqttClient::read_topic(setup.keys["topic"])),
          status_topic_(setup.keys.has("status_topic") ? MqttClient::read_topic(setup.keys["status_topic"])
                                                       : topic_ + "/status") {}

    void connect() override {
        client_.connect(MqttClient::Message{status_topic_, "offline", true});
        client_.publish({status_topic_, "online", true});
        is_online_ = true;
    }

    /// A broker sends no will after an orderly disconnection.
    void disconnect() override {
        try {
            if (std::exchange(is_online_, false)) client_.publish({status_topic_, "offline", true});
        } catch (const LinkError&) {
            // The connection is broken, so the broker sends the will.
        }
        client_.disconnect();
    }

    /// Rows are not retained, because a later subscriber could not tell their age.
    void send(const SinkSnapshot& snapshot) override {
        for (const SinkRow& row : snapshot.rows) client_.publish({topic_ + "/" + row.stream, payload_of(row)});
    }

    std::size_t serve(std::chrono::milliseconds longest_wait, const TakeSnapshot& /*take_snapshot*/) override {
        client_.serve(longest_wait);
        return 0;
    }

private:
    MqttClient client_;
    std::string topic_;
    std::string status_topic_;
    bool is_online_ = false;
};

}  // namespace

SinkType type() {
    return {{.name = "mqtt",
             .summary = "the latest rows as JSON, to an MQTT broker",
             .schemes = MqttClient::schemes(),
             .keys = MqttClient::keys(
                 {{"topic", "text", "", "each stream goes to `TOPIC/STREAM`"},
                  {"status_topic", "text", "", "retains `online` or `offline`; else `TOPIC/status`"}})},
            [](LinkSetup& setup) -> std::unique_ptr<SinkDriver> { return std::make_unique<MqttSink>(setup); }};
}

}  // namespace cellflow::mqtt_sink
