#include <cctz/time_zone.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <chrono>
#include <cmath>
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

/// A Unix time in s, ms, us or ns, or ISO 8601 with a zone. From the year 2001 to 2096, the four units cannot be
/// confused.
std::optional<std::int64_t> time_at(const json& document, const json::json_pointer& pointer) {
    constexpr double earliest = 1e18;
    constexpr double latest = 4e18;
    const std::optional<double> number = number_at(document, pointer);
    for (const std::int64_t unit_ns : {1'000'000'000, 1'000'000, 1'000, 1}) {
        const auto unit = static_cast<double>(unit_ns);
        if (!number || !(*number * unit >= earliest && *number * unit <= latest)) continue;
        // A double holds such a time to the microsecond only.
        return std::llround(*number * unit / 1000) * 1000;
    }
    try {
        const std::string& text = document.at(pointer).get_ref<const std::string&>();
        cctz::time_point<std::chrono::microseconds> time;
        for (const char* format : {"%Y-%m-%dT%H:%M:%E*S%Ez", "%Y-%m-%d %H:%M:%E*S%Ez"}) {
            if (text.starts_with("20") && text.find('-') == 4 &&
                cctz::parse(format, text, cctz::utc_time_zone(), &time))
                return 1000 * time.time_since_epoch().count();
        }
    } catch (const json::exception&) {
        // There is no text at that place.
    }
    return std::nullopt;
}

json::json_pointer read_pointer(const Setting& setting) {
    try {
        return json::json_pointer(setting.text());
    } catch (const json::exception&) {
        setting.reject(R"(expected a JSON pointer, which starts with a slash, as in "/sensors/0/p")");
        return json::json_pointer();
    }
}

class MqttSource final : public SourceDriver {
public:
    explicit MqttSource(LinkSetup& setup) : client_(setup), quality_of_service_(setup.keys["qos"].count()) {
        if (quality_of_service_ > 1) setup.keys["qos"].reject("expected 0 or 1");
        if (setup.keys.has("time_pointer")) time_pointer_ = read_pointer(setup.keys["time_pointer"]);
        for (Keys& keys : setup.variables) {
            variables_.push_back({keys.table().name(), MqttClient::read_topic(keys["topic"]),
                                  keys.has("pointer") ? read_pointer(keys["pointer"]) : json::json_pointer()});
        }
    }

    bool is_streaming() const override { return true; }

    void connect(Port& /*port*/) override {
        client_.connect();
        std::set<std::string> topics;
        for (const Subscription& variable : variables_) {
            if (topics.insert(variable.topic).second) client_.subscribe(variable.topic, quality_of_service_);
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
        if (time_pointer_) row.time_ns = time_at(document, *time_pointer_);
        for (std::size_t v = 0; v < variables_.size(); ++v) {
            const Subscription& variable = variables_[v];
            if (variable.topic != message.topic) continue;
            if (time_pointer_ && !row.time_ns) {
                row.set_failed(
                    v,
                    fmt::format("{} on '{}' has no Unix time, and no ISO 8601 time with a zone, at its `time_pointer`",
                                quoted_reply(message.payload), variable.topic));
            } else if (const std::optional<double> number = number_at(document, variable.pointer)) {
                row.samples[v] = {*number, 0};
            } else {
                row.set_failed(v, fmt::format("{} on '{}' has no number for {}; check its `pointer`",
                                              quoted_reply(message.payload), variable.topic, variable.name));
            }
        }
    }

    MqttClient client_;
    int quality_of_service_;
    std::optional<json::json_pointer> time_pointer_;
    std::vector<Subscription> variables_;
};

}  // namespace

SourceType type() {
    return {
        {.name = "mqtt",
         .summary = "numbers or JSON from an MQTT broker",
         .schemes = MqttClient::schemes(),
         .keys = MqttClient::keys(
             {{"qos", "`0` or `1`", "0", "with 1, the broker awaits a receipt for each message"},
              {"time_pointer", "text", "", "a JSON pointer to the samples' time; else they get the time of arrival"}}),
         .variable_keys = {{"topic", "text", "", "one topic, with no wildcard"},
                           {"pointer", "text", "",
                            "a JSON pointer such as `/p`; without one, the payload is the number"}}},
        true,
        [](LinkSetup& setup) -> std::unique_ptr<SourceDriver> { return std::make_unique<MqttSource>(setup); }};
}

}  // namespace cellflow::mqtt_source
