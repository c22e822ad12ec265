#include "plugins/protocols/reply_shape.hpp"

#include <algorithm>
#include <utility>

namespace cellflow {

bool ReplyShape::fits(const std::vector<std::string>& fields, std::size_t needed) {
    constexpr int most_replies = 10;
    const auto begins_as_number = [](const std::string& field) {
        const std::size_t first = field.find_first_not_of("#+-. ");
        return first != field.npos && field[first] >= '0' && field[first] <= '9';
    };
    const auto last_number = std::find_if(fields.rbegin(), fields.rend(), begins_as_number);
    const Shape shape{fields.size(), static_cast<std::size_t>(fields.rend() - last_number)};
    if (usual_.replies > 0 && shape.is_like(usual_)) {
        usual_.replies = std::min(usual_.replies + 1, most_replies);
        unusual_ = {};
        return true;
    }
    if (!shape.is_like(unusual_) || unusual_.replies == 0) unusual_ = shape;
    unusual_.replies = std::min(unusual_.replies + 1, most_replies + 1);
    // A shape that lasts becomes the usual one, unless it lacks a field that is needed.
    const bool has_lost_a_field = shape.fields < needed && shape.fields < usual_.fields;
    if (unusual_.replies <= usual_.replies || has_lost_a_field) return false;
    usual_ = std::exchange(unusual_, {});
    return true;
}

}  // namespace cellflow
