#include "plugins/registry/model/scale.hpp"

#include <algorithm>

#include "plugins/registry/settings/keys.hpp"

namespace cellflow {
namespace {

std::vector<Setting> two_ends(const Setting& list) {
    std::vector<Setting> ends = list.items();
    if (ends.size() != 2 && list.is_list()) list.reject("expected two values");
    return ends.size() == 2 ? ends : std::vector<Setting>{};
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

    const auto [low, high] = std::minmax(scale.signal_start, scale.signal_end);
    const auto spans = [&, low = low, high = high](Quantity signal, double least, double most) {
        return scale.signal == signal && std::abs(low / least - 1) < 0.02 && std::abs(high / most - 1) < 0.02;
    };
    scale.is_current_loop = spans(Quantity::current, 4e-3, 20e-3);
    // These are mostly a loop's current across a resistor. A broken wire gives 0 V.
    if (spans(Quantity::voltage, 1, 5) || spans(Quantity::voltage, 2, 10)) scale.least_working = 0.9 * low;
    return scale;
}

std::vector<Setting> scale_values(const Setting& table) {
    const Node* to = table.is_table() ? table.node()->find("to") : nullptr;
    return to != nullptr && to->kind == Node::Kind::list ? table.child(to, "to").items() : std::vector<Setting>{};
}

}  // namespace cellflow
