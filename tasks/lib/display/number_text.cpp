#include "tasks/lib/display/number_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cellflow {
namespace {

/// The power of ten of the first digit, once the number is rounded to so many digits.
int exponent_of(double value, int digits) {
    const std::string text = fmt::format("{:.{}e}", value, digits - 1);
    return std::stoi(text.substr(text.find('e') + 1));
}

}  // namespace

std::string number_text(double value, Precision precision) {
    if (std::isnan(value)) return "-";
    if (std::isinf(value)) return value > 0 ? "infinite" : "-infinite";
    const auto [digits, resolution] = precision;
    const int exponent = exponent_of(value, digits);
    const int own_decimals = digits - 1 - exponent;
    const bool is_coarser = std::isfinite(resolution) && resolution > 0 && -exponent_of(resolution, 9) < own_decimals;
    const int decimals = std::max(0, is_coarser ? -exponent_of(resolution, 9) : own_decimals);
    std::string text = fmt::format("{:.{}f}", value, decimals);
    if (text.find_first_of("123456789") == text.npos) return "0";
    if (exponent < -6 || exponent >= 10)
        return fmt::format("{:.{}g}", value, std::clamp(decimals + exponent + 1, 1, digits));
    const bool is_exact = std::abs(std::stod(text) - value) <= 1e-11 * std::abs(value);
    if (is_exact && !is_coarser && decimals > 0) {
        text.erase(text.find_last_not_of('0') + 1);
        if (text.back() == '.') text.pop_back();
    }
    return text;
}

std::string value_text(double value, std::string_view unit, Precision precision) {
    const bool has_unit = !std::isnan(value) && !unit.empty() && unit != "1";
    return number_text(value, precision) + (has_unit ? " " + std::string(unit) : "");
}

Precision precision_of_mean(double mean, double scatter) {
    return {.resolution = std::min(scatter / 10, std::max(std::abs(mean), scatter) / 100)};
}

void Scatter::take(double value) {
    if (!std::isfinite(value)) return;
    if (std::isnan(last_)) last_ = mean_ = value;
    constexpr double weight = 1.0 / 16;
    mean_change_ += weight * (std::abs(value - last_) - mean_change_);
    mean_ += weight * (value - mean_);
    last_ = value;
    // Only a value that keeps changing its sign is this near to zero. It is at rest, and all of its digits are noise.
    const bool is_at_rest = std::abs(mean_) < mean_change_ / 2;
    const double wanted = is_at_rest ? 20 * mean_change_ : precision_of_mean(value, mean_change_).resolution;
    // A small change is ignored, so that the last digit does not come and go.
    if (wanted > 2 * resolution_ || wanted < resolution_ / 2) resolution_ = wanted;
}

}  // namespace cellflow
