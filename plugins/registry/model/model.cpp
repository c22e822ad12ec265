#include "plugins/registry/model/model.hpp"

#include <algorithm>

namespace cellflow {

const Result* Model::find_result(std::string_view name) const {
    const auto found = std::ranges::find_if(results, [&](const Result& one) { return one.variable.name == name; });
    return found == results.end() ? nullptr : &*found;
}

bool Model::publishes_totals() const {
    return std::ranges::any_of(outputs, [](const Output& output) { return output.kind != Output::Kind::plain; });
}

}  // namespace cellflow
