#include "tasks/lib/formats/mdf/conversion.hpp"

#include <cmath>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/text/decimal.hpp"

namespace cellflow::mdf {
namespace {

double look_up(std::span<const double> pairs, double raw, bool interpolates) {
    std::size_t low = 0;
    std::size_t high = pairs.size() / 2 - 1;
    if (raw <= pairs[0] || std::isnan(raw)) return std::isnan(raw) ? raw : pairs[1];
    if (raw >= pairs[2 * high]) return pairs[2 * high + 1];
    while (high - low > 1) (pairs[(low + high) / 2 * 2] <= raw ? low : high) = (low + high) / 2;
    const double share = (raw - pairs[2 * low]) / (pairs[2 * high] - pairs[2 * low]);
    if (interpolates) return std::lerp(pairs[2 * low + 1], pairs[2 * high + 1], share);
    return pairs[2 * (share <= 0.5 ? low : high) + 1];
}

}  // namespace

std::shared_ptr<const Conversion> conversion_in_text(const std::string& text) {
    const std::size_t x = lowered(text).find("{x}");
    if (x == text.npos) return nullptr;
    const auto compact = [](std::string part) {
        std::erase(part, ' ');
        return part;
    };
    std::string factor = compact(text.substr(0, x));
    std::string offset = compact(text.substr(x + 3, text.find('"', x) - x - 3));
    factor.erase(0, factor.rfind('"') + 1);
    const bool has_form =
        (factor.empty() || factor.ends_with('*')) && (offset.empty() || offset[0] == '+' || offset[0] == '-');
    if (factor.ends_with('*')) factor.pop_back();
    if (offset.starts_with('+')) offset.erase(0, 1);
    Conversion linear{.kind = Conversion::Kind::linear, .numbers = {0, 1}};
    if (!has_form || !(offset.empty() || read_double(offset, '.', linear.numbers[0])) ||
        !(factor.empty() || read_double(factor, '.', linear.numbers[1])))
        linear.refusal = "its conversion '" + text + "' is not implemented";
    return std::make_shared<const Conversion>(std::move(linear));
}

void add_branch(std::shared_ptr<const Conversion> branch, Conversion& conversion) {
    if (branch) {
        conversion.is_text &= branch->is_text;
        if (conversion.unit.empty()) conversion.unit = branch->unit;
        if (!branch->refusal.empty()) conversion.refusal = branch->refusal;
    }
    conversion.branches.push_back(std::move(branch));
}

void Conversion::check() {
    bool fits = true;
    if (kind == Kind::linear || kind == Kind::rational) fits = numbers.size() >= (kind == Kind::linear ? 2U : 6U);
    if (kind == Kind::by_key || kind == Kind::by_range)
        fits = !branches.empty() && numbers.size() == (branches.size() - 1) * (kind == Kind::by_key ? 1 : 2);
    if (kind == Kind::interpolated || kind == Kind::nearest) {
        fits = !numbers.empty() && numbers.size() % 2 == 0;
        for (std::size_t i = 2; i < numbers.size(); i += 2) fits &= numbers[i] >= numbers[i - 2];
    }
    if (!fits && refusal.empty()) refusal = "its conversion is damaged";
}

double Conversion::value_of(double raw, bool is_integer) const {
    const std::vector<double>& v = numbers;
    switch (kind) {
        case Kind::none: return raw;
        case Kind::linear: return raw * v[1] + v[0];
        case Kind::rational: return (v[0] * raw * raw + v[1] * raw + v[2]) / (v[3] * raw * raw + v[4] * raw + v[5]);
        case Kind::interpolated:
        case Kind::nearest: return look_up(v, raw, kind == Kind::interpolated);
        case Kind::by_key:
        case Kind::by_range: break;
    }
    const auto matches = [&](std::size_t i) {
        return kind == Kind::by_key ? raw == v[i]
                                    : raw >= v[2 * i] && (raw < v[2 * i + 1] ||
                                                          (raw == v[2 * i + 1] && (is_integer || raw == v[2 * i])));
    };
    std::size_t branch = 0;
    while (branch + 1 < branches.size() && !matches(branch)) ++branch;
    return branches[branch] ? branches[branch]->value_of(raw, is_integer) : no_value;
}

void Conversion::apply(std::span<double> values, bool is_integer) const {
    if (kind == Kind::none) return;
    for (double& value : values) value = value_of(value, is_integer);
}

}  // namespace cellflow::mdf
