#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/formats/tdms/segment_walk.hpp"

namespace cellflow::tdms {

/// What turns a channel's raw numbers into its values.
struct Scaling {
    std::vector<std::vector<double>> polynomials;  ///< in the order in which they apply; each from its constant up
    std::string refusal;

    /// `owners` are the properties of the channel, its group and the file. The first that has scales counts.
    static Scaling of(const RawIndex& index, const std::vector<const Properties*>& owners);

    void apply(std::span<double> values) const;
};

template <typename Value>
std::optional<Value> property(const Properties& properties, std::string_view name) {
    const auto found = properties.find(name);
    const Value* value = found == properties.end() ? nullptr : std::get_if<Value>(&found->second);
    return value != nullptr ? std::optional(*value) : std::nullopt;
}

}  // namespace cellflow::tdms
