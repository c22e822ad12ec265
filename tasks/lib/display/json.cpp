#include "tasks/lib/display/json.hpp"

#include <nlohmann/json.hpp>

namespace cellflow {

using nlohmann::ordered_json;

Json::Json(ordered_json&& value) : value_(std::make_shared<ordered_json>(std::move(value))) {}
Json::Json(double number) : Json(ordered_json(number)) {}
Json::Json(std::int64_t number) : Json(ordered_json(number)) {}
Json::Json(bool truth) : Json(ordered_json(truth)) {}
Json::Json(std::string_view text) : Json(ordered_json(text)) {}
Json::Json(const std::vector<std::string>& texts) : Json(ordered_json(texts)) {}

Json Json::object() { return Json(ordered_json::object()); }
Json Json::list() { return Json(ordered_json::array()); }

Json& Json::set(const std::string& key, const Json& value) {
    (*value_)[key] = *value.value_;
    return *this;
}

Json& Json::add(const Json& item) {
    value_->push_back(*item.value_);
    return *this;
}

std::string Json::text() const { return value_->dump(-1, ' ', false, ordered_json::error_handler_t::replace); }

Json to_json(const std::vector<LinkHealth>& links) {
    const auto count = [](std::uint64_t number) { return static_cast<std::int64_t>(number); };
    Json list = Json::list();
    for (const LinkHealth& link : links) {
        list.add(Json::object()
                     .set("name", link.name)
                     .set("type", link.type)
                     .set("endpoint", link.endpoint)
                     .set("state", name_of(link.state))
                     .set("rate", link.rate)
                     .set("exchanges", count(link.exchanges))
                     .set("errors", count(link.errors))
                     .set("missed_polls", count(link.missed_polls))
                     .set("connections", count(link.connections))
                     .set("last_error", link.last_error));
    }
    return list;
}

Json to_json(const Health& health) {
    const auto count = [](auto number) { return static_cast<std::int64_t>(number); };
    return Json::object()
        .set("name", health.name)
        .set("pid", health.pid != 0 ? Json(count(health.pid)) : Json(std::nan("")))
        .set("state", name_of(health.state))
        .set("restarts", count(health.restarts))
        .set("lost_frames", count(health.lost_frames))
        .set("malformed_frames", count(health.malformed_frames))
        .set("rows", count(health.rows))
        .set("uncertain_rows", count(health.uncertain_rows))
        .set("bad_rows", count(health.bad_rows))
        .set("lag_seconds", health.lag_seconds)
        .set("silent_inputs", health.silent_inputs);
}

}  // namespace cellflow
