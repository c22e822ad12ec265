#include "plugins/registry/cell/limit_section.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "plugins/registry/cell/limit_state.hpp"

namespace cellflow {
namespace {

const std::vector<Key>& threshold_keys() {
    static const std::vector<Key> declared = {
        {"input", "source, or table like an input's", "", "the measured or computed variable"},
        {"above", "value", "", "a value above this is outside the limit"},
        {"below", "value", "", "a value below this is outside the limit"},
    };
    return declared;
}

/// Reads `above` and `below`. A bound that is not given is infinite.
Interval read_bounds(Keys& keys, Quantity quantity) {
    return {keys.has("below") ? keys["below"].value(quantity) : -HUGE_VAL,
            keys.has("above") ? keys["above"].value(quantity) : HUGE_VAL};
}

/// The `input` as an entry of a meter's `inputs`. The unit of the first bound says what the input measures.
Node input_entry(Keys& keys) {
    if (!keys.has("above") && !keys.has("below")) keys.table().reject("needs the key 'above' or 'below'");
    const Setting input = keys["input"];
    if (input.node() == nullptr || (!keys.has("above") && !keys.has("below"))) return {};
    Node entry = input.is_table() ? *input.node() : Node{.where = input.where()};
    if (!input.is_table()) entry.set("from", *input.node());
    const Setting bound = keys[keys.has("above") ? "above" : "below"];
    const Unit unit = bound.written_value(std::nullopt).value_or(Value{}).unit;
    Node as = Node::of(std::string(si_unit(unit.quantity)) + (unit.datum == Datum::gauge ? "g" : ""));
    as.where = bound.where();
    // Against a column in ppm or %, a bare number would be a fraction, which few users mean.
    const bool is_bare = bound.is_number() && entry.find("unit") == nullptr && entry.find("scale") == nullptr;
    if (is_bare) entry.set("unit", as);
    entry.set("as", std::move(as));
    return entry;
}

std::string bounds_text(Keys& keys) {
    std::vector<std::string> parts;
    for (const char* key : {"above", "below"}) {
        if (!keys.has(key)) continue;
        const Node& bound = *keys[key].node();
        parts.push_back(fmt::format("{} {}", key, bound.kind == Node::Kind::text ? bound.text : toml_value(bound)));
    }
    return joined(parts, " or ");
}

class LimitMeter final : public Meter {
public:
    explicit LimitMeter(Setup& setup) {
        Keys& keys = setup.keys();
        const std::vector<FreeInput> inputs = setup.free_inputs({});
        const Quantity quantity = inputs[0].unit.quantity;
        rule_.input = inputs[0].slot;
        rule_.active = setup.output({"active", Quantity::dimensionless, "", Variable::main});
        rule_.allowed = read_bounds(keys, quantity);
        if (rule_.allowed.low >= rule_.allowed.high)
            keys["below"].reject("must be less than `above`, or every value would be outside the limit");
        if (keys.has("deadband")) rule_.deadband = keys["deadband"].value(difference_of(quantity));
        if (rule_.deadband < 0 ||
            (keys.has("deadband") && 2 * rule_.deadband >= rule_.allowed.high - rule_.allowed.low))
            keys["deadband"].reject("must lie between zero and half the way from `below` to `above`");
        rule_.delay_ns = keys["for"].nanoseconds();
        if (rule_.delay_ns < 0) keys["for"].reject("cannot be negative");
        if (inputs.size() > 1) {
            Keys enable(keys["enable"], threshold_keys());
            rule_.enable = {inputs[1].slot, read_bounds(enable, inputs[1].unit.quantity)};
            setup.describe("enabled", "while `enable` is " + bounds_text(enable));
        }
        setup.describe("trips",
                       fmt::format("{} for {} s", bounds_text(keys), static_cast<double>(rule_.delay_ns) / 1e9));
    }

    /// In a steady state, the delay has passed.
    void compute(Block& rows) const override {
        for (std::size_t i = 0; i < rows.size(); ++i)
            rows[rule_.active][i] = rule_.is_enabled(rows, i) && !rule_.allowed.contains(rows[rule_.input][i]) ? 1 : 0;
    }

    std::unique_ptr<Memory> memory() const override { return std::make_unique<LimitState>(rule_); }

private:
    LimitRule rule_;
};

}  // namespace

const std::vector<Key>& limit_keys() {
    static const std::vector<Key> declared = [] {
        std::vector<Key> keys = threshold_keys();
        keys.insert(
            keys.end(),
            {{"for", Quantity::time, "0 s",
              "how long the value must stay outside, on data time, before the limit trips"},
             {"deadband", "value", "", "how far the value must come back inside before the trip ends"},
             {"enable", "table of `input`, and `above` or `below`", "", "the limit applies only while this is met"},
             {"severity", one_of({"alarm", "warning"}), "alarm", "a warning leaves the exit status of `status` at 0"},
             {"latch", "true or false", "false", "the alarm stays after the trip, until `cellflow clear`"},
             {"task", "text", "limit", "the process that runs it"}});
        return keys;
    }();
    return declared;
}

std::shared_ptr<const MeterType> limit_type() {
    static const auto type = std::make_shared<const MeterType>(
        MeterType{.name = "limit",
                  .keys = limit_keys(),
                  .has_free_inputs = true,
                  .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<LimitMeter>(setup); }});
    return type;
}

std::optional<LimitTable> read_limit(const Setting& table) {
    const std::size_t errors_before = table.diagnostics().error_count();
    Keys keys(table, limit_keys());
    LimitTable limit{*table.node(),
                     {bounds_text(keys), keys["severity"].choice({"alarm", "warning"}) == 1, keys["latch"].boolean(),
                      keys.has("for")}};
    Node inputs{.where = table.where()};
    inputs.set("input", input_entry(keys));
    if (keys.has("enable")) {
        Keys enable(keys["enable"], threshold_keys());
        if (keys["enable"].is_table()) inputs.set("enable", input_entry(enable));
    }
    for (const char* key : {"input", "severity", "latch"}) limit.meter.erase(key);
    limit.meter.set("inputs", std::move(inputs));
    limit.meter.set("type", Node::of("limit"));
    return table.diagnostics().error_count() == errors_before ? std::optional(limit) : std::nullopt;
}

}  // namespace cellflow
