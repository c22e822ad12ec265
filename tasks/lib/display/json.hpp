#pragma once

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "proto/health.hpp"

namespace cellflow {

/// A JSON value to be written. Keys stay in the order in which they were set. This wrapper keeps the large
/// header of nlohmann/json out of every other file.
class Json {
public:
    Json(double number);  ///< null if it is not finite
    Json(std::int64_t number);
    Json(bool truth);
    Json(std::string_view text);
    Json(const std::string& text) : Json(std::string_view(text)) {}
    Json(const char* text) : Json(std::string_view(text)) {}
    Json(const std::vector<std::string>& texts);

    static Json object();
    static Json list();

    Json& set(const std::string& key, const Json& value);
    Json& add(const Json& item);

    /// Broken UTF-8 is replaced.
    std::string text() const;

private:
    explicit Json(nlohmann::ordered_json&& value);

    std::shared_ptr<nlohmann::ordered_json> value_;
};

/// A process's health, as `status --json` and /api/values give it.
Json to_json(const Health& health);
Json to_json(const std::vector<LinkHealth>& links);

}  // namespace cellflow
