#include "plugins/registry/cell/point_variables.hpp"

#include <algorithm>
#include <string>

#include "conversions/text.hpp"
#include "plugins/registry/free_output.hpp"
#include "plugins/registry/model/bindings.hpp"

namespace cellflow {
namespace {

class PassOn final : public Meter {
public:
    explicit PassOn(Setup& setup) {
        const FreeInput input = setup.free_inputs({})[0];
        input_ = input.slot;
        output_ = setup.output(free_output("value", input.unit, setup.keys().table()));
    }

    void compute(Block& rows) const override { std::ranges::copy(rows[input_], rows[output_].begin()); }

private:
    Slot input_;
    Slot output_;
};

}  // namespace

std::shared_ptr<const MeterType> point_variable_type() {
    static const auto type = std::make_shared<const MeterType>(
        MeterType{.name = "measured",
                  .reversible = true,
                  .has_free_inputs = true,
                  .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<PassOn>(setup); }});
    return type;
}

std::optional<Node> point_variable_meter(const Setting& entry) {
    if (!source_in(entry.name()) || printable(entry.name()) != entry.name()) {
        entry.reject(R"(expected a measured variable in quotes, and its unit, as in { "daq.t" = "degC" })");
        return std::nullopt;
    }
    if (!entry.unit(std::nullopt)) return std::nullopt;
    const auto text = [&](const std::string& words) {
        return Node{.kind = Node::Kind::text, .text = words, .where = entry.where()};
    };
    Node meter{.name = entry.name(), .where = entry.where()};
    std::ranges::replace(meter.name, '/', '_');  // a stream's name has no slash
    meter.set("type", text("measured"));
    meter.entry("inputs").entry("value").set("from", text(entry.name()));
    meter.entry("inputs").entry("value").set("as", text(entry.text()));
    meter.entry("outputs").set("value", text(entry.text()));
    return meter;
}

}  // namespace cellflow
