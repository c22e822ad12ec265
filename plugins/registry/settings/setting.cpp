#include "plugins/registry/settings/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/error.hpp"
#include "conversions/status.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

std::string_view kind_name(Node::Kind kind) {
    constexpr std::string_view names[] = {"a table", "a list", "text", "a number", "true or false", "a date"};
    return names[static_cast<std::size_t>(kind)];
}

/// The result of `read`, or nothing once its refusal has been reported at `setting`.
template <typename Read>
auto attempt(const Setting& setting, const Read& read) -> std::optional<decltype(read())> {
    try {
        return read();
    } catch (const InputError& error) {
        setting.reject(error.what());
        return std::nullopt;
    }
}

}  // namespace

Setting::Setting(const Node* node, std::string path, Diagnostics& diagnostics, UnitContext units)
    : node_(node), path_(std::move(path)), diagnostics_(&diagnostics), units_(std::move(units)) {}

Setting Setting::child(const Node* node, std::string_view name) const {
    return {node, path_.empty() ? std::string(name) : fmt::format("{}.{}", path_, name), *diagnostics_, units_};
}

void Setting::reject(const std::string& message) const {
    if (node_ != nullptr) diagnostics_->error(where(), path_.empty() ? message : path_ + ": " + message);
}

void Setting::warn(const std::string& message) const {
    if (node_ != nullptr) diagnostics_->warn(where(), path_ + ": " + message);
}

bool Setting::expect(Node::Kind kind, std::string_view what) const {
    if (node_ != nullptr && !is(kind)) reject(fmt::format("expected {}, but this is {}", what, kind_name(node_->kind)));
    return is(kind);
}

double Setting::number() const {
    if (!expect(Node::Kind::number, "a number")) return no_value;
    if (std::isfinite(node_->number)) return node_->number;
    reject("expected a finite number");
    return no_value;
}

std::vector<double> Setting::numbers() const {
    std::vector<double> result;
    for (const Setting& item : items()) result.push_back(item.number());
    return result;
}

int Setting::count() const {
    const double value = number();
    if (value >= 0 && value <= 1e9 && value == std::floor(value)) return static_cast<int>(value);
    if (!std::isnan(value)) reject("expected a whole number, 0 or more");
    return 1;
}

bool Setting::boolean() const { return expect(Node::Kind::boolean, "true or false") && node_->number != 0; }

std::string Setting::text() const { return expect(Node::Kind::text, "text in quotes") ? node_->text : ""; }

std::vector<std::string> Setting::texts() const {
    std::vector<std::string> result;
    for (const Setting& item : items()) result.push_back(item.text());
    return result;
}

std::optional<std::size_t> Setting::choice(const std::vector<std::string>& choices) const {
    if (!expect(Node::Kind::text, "one of " + joined(choices))) return std::nullopt;
    const auto found = std::ranges::find(choices, node_->text);
    if (found != choices.end()) return found - choices.begin();
    reject(fmt::format("'{}' is not known{}", node_->text, suggestion(node_->text, choices)));
    return std::nullopt;
}

std::optional<Value> Setting::written_value(std::optional<Quantity> quantity) const {
    const Quantity shown = quantity.value_or(Quantity::dimensionless);
    if (is_number() && shown == Quantity::dimensionless) return Value{number()};
    const std::string example = fmt::format("\"{} {}\"", is_number() ? node_->number : 1, si_unit(shown));
    const bool plain = shown == Quantity::dimensionless;
    if (!expect(Node::Kind::text, plain ? "a number" : fmt::format("a {} such as {}", name_of(shown), example))) {
        return std::nullopt;
    }
    const auto value = attempt(*this, [&] { return parse_value(node_->text, quantity, units_); });
    if (value && value->unit.assumed_water_column) diagnostics_->assume_water_column(where());
    if (value && value->unit.assumed_standard) diagnostics_->assume_standard(where());
    return value;
}

double Setting::value(Quantity quantity) const {
    const auto written = written_value(quantity);
    if (!written) return no_value;
    const Datum datum = written->unit.datum;
    if (quantity == Quantity::pressure && (datum == Datum::gauge || datum == Datum::difference)) {
        reject("expected an absolute pressure");
    } else if (quantity == Quantity::pressure_difference && datum == Datum::absolute) {
        reject("expected a pressure difference, not an absolute pressure");
    }
    return written->si();
}

double Setting::positive(Quantity quantity) const {
    const double result = value(quantity);
    if (!(result <= 0)) return result;
    reject(quantity == Quantity::temperature ? "must be above absolute zero" : "must be above zero");
    return no_value;
}

double Setting::plausible(Quantity quantity, Interval allowed, std::string_view usual) const {
    const double result = positive(quantity);
    if (std::isnan(result) || allowed.contains(result)) return result;
    reject(fmt::format("is not plausible: it usually lies near {}", usual));
    return no_value;
}

bool Setting::is_percentage() const { return is_text() && trimmed(node_->text).ends_with('%'); }

double Setting::percentage() const {
    const double result = value(Quantity::dimensionless);
    if (result < 0 || (result > 0 && !is_percentage())) reject("expected a percentage, such as \"0.5 %\"");
    return result;
}

std::int64_t Setting::nanoseconds() const {
    constexpr double longest_seconds = 4e9;
    const double seconds = value(Quantity::time);
    if (std::abs(seconds) <= longest_seconds) return std::llround(seconds * 1e9);
    if (!std::isnan(seconds)) reject("is longer than any test: the limit is 4e9 s");
    return 1;
}

std::optional<Unit> Setting::unit(std::optional<Quantity> quantity) const {
    if (!expect(Node::Kind::text, "a unit in quotes")) return std::nullopt;
    const auto unit = attempt(*this, [&] { return parse_unit(node_->text, quantity, units_); });
    if (unit && unit->assumed_water_column) diagnostics_->assume_water_column(where());
    if (unit && unit->assumed_standard) diagnostics_->assume_standard(where());
    return unit;
}

Interval Setting::interval(Quantity quantity) const {
    const std::vector<Setting> ends = items();
    if (ends.size() != 2) {
        if (is_list()) reject("expected [low, high]");
        return {no_value, no_value};
    }
    const Interval result{ends[0].value(quantity), ends[1].value(quantity)};
    if (result.low >= result.high) reject("expected [low, high], with low below high");
    return result;
}

std::optional<Table> Setting::points(Quantity x, Quantity y) const {
    const std::size_t errors = diagnostics_->error_count();
    std::vector<Point> found;
    for (const Setting& item : items()) {
        const std::vector<Setting> pair = item.items();
        if (pair.size() == 2) {
            found.push_back({pair[0].value(x), pair[1].value(y)});
        } else if (item.is_list()) {
            item.reject("expected a pair of values");
        }
    }
    if (!is_list() || diagnostics_->error_count() > errors) return std::nullopt;
    return attempt(*this, [&] { return Table(found); });
}

std::vector<Setting> Setting::items() const {
    std::vector<Setting> result;
    if (!expect(Node::Kind::list, "a list in [ ]")) return result;
    for (const Node& item : node_->children) result.emplace_back(&item, path_, *diagnostics_, units_);
    return result;
}

std::vector<Setting> Setting::entries() const {
    std::vector<Setting> result;
    if (!expect(Node::Kind::table, "a table")) return result;
    for (const Node& entry : node_->children) result.push_back(child(&entry, entry.name));
    return result;
}

}  // namespace cellflow
