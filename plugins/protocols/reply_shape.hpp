#pragma once

#include <string>
#include <vector>

namespace cellflow {

/// Finds a reply in which a field was lost, added or joined to its neighbour. The later fields of such a reply have
/// moved, so their places no longer tell which variable they are. Text has no checksum that could show this.
class ReplyShape {
public:
    /// Returns whether the fields stand where they usually do. `needed` is how many fields the variables need.
    bool fits(const std::vector<std::string>& fields, std::size_t needed);

private:
    struct Shape {
        std::size_t fields = 0;
        std::size_t up_to_last_number = 0;
        int replies = 0;  ///< how many have had this shape

        /// A status word at the end changes only the first count, and a mark in place of a number only the second.
        bool is_like(const Shape& other) const {
            return fields == other.fields || up_to_last_number == other.up_to_last_number;
        }
    };

    Shape usual_;
    Shape unusual_;
};

/// The cause that a variable gets from a reply that does not fit.
inline constexpr const char* moved_field_text = "may have moved, because the number of fields has changed";

}  // namespace cellflow
