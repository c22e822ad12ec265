#include "plugins/registry/model/scale.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "plugins/registry/settings/keys.hpp"

namespace cellflow {
namespace {

std::vector<Setting> two_ends(const Setting& list) {
    std::vector<Setting> ends = list.items();
    if (ends.size() != 2 && list.is_list()) list.reject("expected two values");
    return ends.size() == 2 ? ends : std::vector<Setting>{};
}

/// The usual spans that leave room for a failure, such as a broken wire.
void find_failure_bands(Scale& scale) {
    const double low = std::min(scale.signal_start, scale.signal_end);
    const double high = std::max(scale.signal_start, scale.signal_end);
    const auto spans = [&](Quantity signal, double least, double most) {
        return scale.signal == signal && std::abs(low / least - 1) < 0.02 && std::abs(high / most - 1) < 0.02;
    };
    if (spans(Quantity::dimensionless, 4, 20)) scale.amperes_per_signal = 1e-3;
    scale.is_current_loop = spans(Quantity::current, 4e-3, 20e-3) || spans(Quantity::current, 4e-3, 12e-3) ||
                            spans(Quantity::current, 12e-3, 20e-3) || spans(Quantity::dimensionless, 4, 20);
    // These are mostly a loop's current across a resistor.
    if (spans(Quantity::voltage, 1, 5) || spans(Quantity::voltage, 2, 10))
        std::tie(scale.least_working, scale.greatest_working) = std::pair(0.9 * low, 1.05 * high);
    // A ratiometric sensor on 5 V goes to one of its supply rails when it fails.
    if (spans(Quantity::voltage, 0.5, 4.5)) std::tie(scale.least_working, scale.greatest_working) = std::pair(0.2, 4.8);
}

}  // namespace

Scale read_scale(const Setting& table, Quantity quantity) {
    Keys keys(table, {{"from", "[start, end]", "", R"(the signal's span, such as ["4 mA", "20 mA"])"},
                      {"to", "[start, end]", "", "the values that the ends of the span stand for"},
                      {"law", one_of({"linear", "square"}), "linear", "`square` undoes a transmitter's square root"}});
    Scale scale{.is_square = keys.choice<int>("law") == 1};
    const std::vector<Setting> from = two_ends(keys["from"]);
    const std::vector<Setting> to = two_ends(keys["to"]);
    const auto first = from.empty() ? std::nullopt : from[0].written_value(std::nullopt);
    if (!first || to.empty()) return scale;
    const auto si = [](const Setting& end, Quantity of) {
        return end.written_value(of).value_or(Value{no_value}).si();
    };
    scale.signal = first->unit.quantity;
    scale.signal_start = first->si();
    scale.signal_end = si(from[1], scale.signal);
    scale.start = si(to[0], quantity);
    scale.end = si(to[1], quantity);
    if (scale.signal_start == scale.signal_end) keys["from"].reject("its two values must differ");
    if (scale.start == scale.end) keys["to"].reject("its two values must differ");
    if (scale.is_square && scale.start * scale.end < 0 && scale.start != -scale.end)
        keys["law"].warn(
            "the root is taken to begin at the start of the span, and not at zero; for flow both ways, "
            "the span must have zero in its middle");
    find_failure_bands(scale);
    return scale;
}

std::vector<Setting> scale_values(const Setting& table) {
    const Node* to = table.is_table() ? table.node()->find("to") : nullptr;
    return to != nullptr && to->kind == Node::Kind::list ? table.child(to, "to").items() : std::vector<Setting>{};
}

}  // namespace cellflow
