#include <algorithm>
#include <cfenv>
#include <cmath>

#include "conversions/text.hpp"
#include "plugins/meters/formula/expression.hpp"
#include "plugins/registry/free_output.hpp"
#include "plugins/registry/model/total_settings.hpp"

namespace cellflow::formula {
namespace {

constexpr std::size_t most_formulas = 256;

/// A column, and the place where expressions see its current row in the user's unit.
struct Named {
    std::string name;
    Slot slot;
    Unit unit;
    double* value = nullptr;
};

/// What makes a formula a ratio, with the columns from whose totals its mean comes.
struct Divisor {
    Expression expression;
    Slot dividends;
    Slot divisors;
};

struct Definition {
    Setting entry;
    Named result;
    Expression expression;  ///< of a ratio: its dividend
    std::optional<Divisor> divisor;

    bool uses(const std::string& name) const {
        return std::ranges::count(expression.names_used(), name) > 0 ||
               (divisor && std::ranges::count(divisor->expression.names_used(), name) > 0);
    }
};

struct Step {
    Named result;
    Expression expression;
    std::optional<Divisor> divisor;
};

class Formula final : public Meter {
public:
    explicit Formula(Setup& setup) {
        Keys& keys = setup.keys();
        std::vector<Setting> entries = keys["formulas"].entries();
        if (keys["formulas"].is_table() && (entries.empty() || entries.size() > most_formulas)) {
            keys["formulas"].reject("expected 1 to 256 formulas");
            entries.clear();
        }
        std::vector<std::string> names;
        names.reserve(entries.size());
        for (const Setting& entry : entries) names.push_back(entry.name());
        for (const FreeInput& input : setup.free_inputs(names)) {
            const Setting entry = keys["inputs"].child(keys["inputs"].node()->find(input.name), input.name);
            inputs_.push_back({input.name, input.slot, input.unit, declare(entry)});
        }
        for (const Setting& entry : keys.has("constants") ? keys["constants"].entries() : std::vector<Setting>{}) {
            *declare(entry) = entry.number();
        }
        for (const Setting& entry : entries) declare(entry);

        std::vector<Definition> definitions;
        definitions.reserve(entries.size());
        for (const Setting& entry : entries) definitions.push_back(define(setup, entry));
        put_in_order(definitions);
    }

    void compute(Block& rows) const override {
        // A division by zero can vanish from the result, as in min(a/0, 1), but not from the processor's flags.
        constexpr int faults = FE_DIVBYZERO | FE_INVALID;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (std::fetestexcept(faults) != 0) std::feclearexcept(faults);
            for (const Named& input : inputs_) *input.value = input.unit.from_si(rows[input.slot][i]);
            for (const auto& [result, expression, divisor] : steps_) {
                *result.value = expression.evaluate();
                if (divisor) divide(result, *divisor, rows, i);
                rows[result.slot][i] = result.unit.to_si(*result.value);
            }
            rows.flags()[i] |= flag_if(std::fetestexcept(faults) != 0, flag::invalid);
        }
    }

private:
    /// A ratio has no value unless its divisor is positive. The quiet comparison raises no fault for NaN.
    static void divide(const Named& result, const Divisor& divisor, Block& rows, std::size_t row) {
        const double by = rows[divisor.divisors][row] = divisor.expression.evaluate();
        rows[divisor.dividends][row] = (*result.value + result.unit.zero * by) * result.unit.scale;
        *result.value = std::isgreater(by, 0.0) ? *result.value / by : no_value;
    }

    double* declare(const Setting& entry) {
        const std::string fault = scope_.contains(entry.name()) ? "an input, constant or formula has this name already"
                                                                : identifier_fault(entry.name());
        if (!fault.empty()) entry.reject(fault);
        return &scope_[identifier_fault(entry.name()).empty() ? entry.name() : "_"];
    }

    Definition define(Setup& setup, const Setting& entry) {
        if (entry.is_text()) entry.reject(R"(expected { expression = "...", unit = "..." })");
        Keys keys(entry.is_text() ? entry.child(nullptr, "") : entry,
                  {{"expression", "text", "", "what to compute"},
                   {"divided_by", "text", "", "makes the formula a ratio"},
                   {"unit", "unit", "", "that of its value, or \"1\""}});
        const auto unit = keys["unit"].unit(std::nullopt);
        const bool is_ratio = keys.has("divided_by");
        Variable output = unit ? free_output(entry.name(), *unit, entry) : Variable{};
        if (is_ratio && total_of(output))
            keys["divided_by"].reject("a rate has a total of its own; divide within `expression`");
        if (is_ratio) output.traits |= Variable::may_be_undefined;
        const Slot slot = unit ? setup.output(output) : setup.scratch();
        const std::string text = is_ratio ? "(" + keys["expression"].text() + ") / (" + keys["divided_by"].text() + ")"
                                          : keys["expression"].text();
        if (unit) setup.describe(entry.name(), text + "  [" + keys["unit"].text() + "]");
        const auto place = scope_.find(entry.name());
        double* const value = place != scope_.end() ? &place->second : nullptr;
        Definition definition{
            entry, {entry.name(), slot, unit.value_or(Unit{}), value}, Expression(keys["expression"], scope_)};
        if (!is_ratio) return definition;
        const Divisor& divisor =
            definition.divisor.emplace(Divisor{{keys["divided_by"], scope_}, setup.scratch(), setup.scratch()});
        setup.mean_from_totals(slot, divisor.dividends, divisor.divisors);
        return definition;
    }

    /// Each after the formulas that it uses.
    void put_in_order(std::vector<Definition>& definitions) {
        std::vector<Definition*> waiting;
        waiting.reserve(definitions.size());
        for (Definition& definition : definitions) waiting.push_back(&definition);
        const auto awaited_by = [&](const Definition* user) -> Definition* {
            const auto is_used = [&](const Definition* other) { return user->uses(other->result.name); };
            const auto found = std::ranges::find_if(waiting, is_used);
            return found == waiting.end() ? nullptr : *found;
        };
        for (auto ready = waiting.begin();
             (ready = std::ranges::find(waiting, nullptr, awaited_by)) != waiting.end();) {
            steps_.push_back({(*ready)->result, std::move((*ready)->expression), std::move((*ready)->divisor)});
            waiting.erase(ready);
        }
        if (waiting.empty()) return;
        Definition* in_loop = waiting[0];
        for (std::size_t i = 0; i < waiting.size(); ++i) in_loop = awaited_by(in_loop);
        std::string loop = in_loop->result.name;
        for (auto* next = awaited_by(in_loop); next != in_loop; next = awaited_by(next))
            loop += " -> " + next->result.name;
        in_loop->entry.reject("formulas use each other in a loop: " + loop + " -> " + in_loop->result.name);
    }

    Scope scope_;  ///< written to by `compute`, so one meter serves one thread at a time
    std::vector<Named> inputs_;
    std::vector<Step> steps_;
};

}  // namespace

MeterType type() {
    return {
        .name = "formula",
        .summary = "Any arithmetic on named inputs",
        .keys = {{"formulas", "table of `{ expression, unit }`", "",
                  "each is an output, and may use the others; with `divided_by`, it is a ratio"},
                 {"constants", "table of numbers", "", "names for the formulas to use"}},
        .reversible = true,
        .has_free_inputs = true,
        .build = [](Setup& setup) -> std::unique_ptr<Meter> { return std::make_unique<Formula>(setup); },
    };
}

}  // namespace cellflow::formula
