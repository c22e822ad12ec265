#include "tasks/lib/display/total_unit.hpp"

#include <optional>

#include "conversions/text.hpp"
#include "conversions/unit_table.hpp"

namespace cellflow {
namespace {

/// "scf/min" for "scfm". Any other unit stays as it is.
std::string spelled_out(const Output& rate) {
    for (const unit_table::Abbreviation& each : unit_table::abbreviations()) {
        const std::string spellings = lowered("|" + std::string(each.spellings) + "|");
        if (each.quantity == rate.unit.quantity &&
            spellings.find(lowered("|" + rate.unit_text + "|")) != spellings.npos)
            return std::string(each.meaning);
    }
    return rate.unit_text;
}

std::optional<NamedUnit> unit_that_goes_with(const Output& rate, Quantity of_total, const UnitContext& context) {
    if (rate.unit.quantity == Quantity::power) {
        return NamedUnit{{.quantity = of_total, .scale = 3600 * rate.unit.scale},
                         rate.unit_text + (rate.unit_text.ends_with('W') ? "h" : " h")};
    }
    if (rate.unit.quantity == Quantity::frequency)
        return NamedUnit{{}, lowered(rate.unit_text).ends_with("hz") ? "cycles" : "rev"};
    const std::string text = spelled_out(rate);
    const std::string numerator(trimmed(std::string_view(text).substr(0, text.rfind('/'))));
    const std::optional<Unit> unit = find_unit(numerator, of_total, context);
    return unit ? std::optional(NamedUnit{*unit, numerator}) : std::nullopt;
}

}  // namespace

NamedUnit total_unit(const Model& model, Slot rate, Quantity of_total) {
    std::optional<NamedUnit> of_rate;
    for (const Output& output : model.outputs) {
        if (output.kind == Output::Kind::skipped_time || output.slot != rate) continue;
        if (output.is_total()) return {output.unit, output.unit_text};
        if (output.kind == Output::Kind::plain) of_rate = unit_that_goes_with(output, of_total, model.units);
    }
    return of_rate.value_or(NamedUnit{{.quantity = of_total}, std::string(si_unit(of_total))});
}

}  // namespace cellflow
