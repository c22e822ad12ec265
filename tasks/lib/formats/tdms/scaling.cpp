#include "tasks/lib/formats/tdms/scaling.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/text.hpp"

namespace cellflow::tdms {
namespace {

constexpr double raw_input = 0xFFFFFFFF;
constexpr int most_steps = 16;

double step_count(const Properties& properties) {
    if (const auto stated = property<double>(properties, "NI_Number_Of_Scales")) return *stated;
    double count = 0;
    for (int step = 0; step < most_steps; ++step) {
        if (properties.contains(fmt::format("NI_Scale[{}]_Scale_Type", step))) count = step + 1;
    }
    return count;
}

/// Empty if a coefficient is missing.
std::vector<double> coefficients_of(const Properties& properties, const std::string& type, const std::string& prefix) {
    std::vector<std::string> names = {"Y_Intercept", "Slope"};
    if (type == "Polynomial") {
        names.clear();
        const double size = std::min(property<double>(properties, prefix + "Coefficients_Size").value_or(4), 1000.0);
        for (int k = 0; k < size; ++k) names.push_back(fmt::format("Coefficients[{}]", k));
    }
    std::vector<double> coefficients;
    for (const std::string& name : names) {
        const std::optional<double> value = property<double>(properties, prefix + name);
        if (!value) return {};
        coefficients.push_back(*value);
    }
    return coefficients;
}

/// Follows the steps backwards, from the last one to the raw numbers.
Scaling chain_of(const RawIndex& index, const Properties& properties) {
    Scaling scaling;
    for (double step = step_count(properties) - 1; step != raw_input && step != -1;) {
        const std::string prefix = fmt::format("NI_Scale[{}]_", step);
        const std::optional<std::string> type = property<std::string>(properties, prefix + "Scale_Type");
        if (!type && index.is_daqmx && step == index.scale_id) break;
        if (type && type != "Linear" && type != "Polynomial")
            return {.refusal = fmt::format("its {} scale is not implemented", printable(*type))};
        std::vector<double> coefficients =
            type ? coefficients_of(properties, *type, prefix + *type + "_") : std::vector<double>{};
        if (coefficients.empty() || scaling.polynomials.size() == most_steps)
            return {.refusal = "its scaling is incomplete, or forms a loop"};
        scaling.polynomials.insert(scaling.polynomials.begin(), std::move(coefficients));
        step = property<double>(properties, prefix + *type + "_Input_Source").value_or(raw_input);
    }
    return scaling;
}

}  // namespace

Scaling Scaling::of(const RawIndex& index, const std::vector<const Properties*>& owners) {
    for (const Properties* properties : owners) {
        if (property<std::string>(*properties, "NI_Scaling_Status") == "scaled") return {};
        if (step_count(*properties) > 0) return chain_of(index, *properties);
    }
    const bool is_unscaled = property<std::string>(*owners[0], "NI_Scaling_Status") == "unscaled" &&
                             !owners[0]->contains("NI_Number_Of_Scales");
    return {.refusal = index.is_daqmx || is_unscaled ? "it holds raw counts, and has no scaling" : ""};
}

void Scaling::apply(std::span<double> values) const {
    for (const std::vector<double>& coefficients : polynomials) {
        for (double& value : values) {
            double sum = coefficients.back();
            for (std::size_t k = coefficients.size() - 1; k-- > 0;) sum = sum * value + coefficients[k];
            value = sum;
        }
    }
}

}  // namespace cellflow::tdms
