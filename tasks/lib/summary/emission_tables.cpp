#include "tasks/lib/summary/emission_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "plugins/registry/cell/test_section.hpp"
#include "tasks/lib/display/number_text.hpp"

namespace cellflow {
namespace {

/// People see a result that is not measured only if it has a standard.
bool is_shown(const SpecificMass& result, const Cell& cell) {
    return result.is_measured || test_of(cell).standards.contains(result.name);
}

/// "nox", unless two meters give that gas.
const std::string& heading_of(const SpecificMass& result, const std::vector<SpecificMass>& all) {
    return std::ranges::count(all, result.name, &SpecificMass::name) > 1 ? result.label : result.name;
}

std::string heading_of(const SpecificBasis& basis) {
    return basis.results == &Emissions::per_fuel ? "g/kg of fuel" : std::string(basis.unit);
}

/// In the unit of the basis; NaN if the result has no standard on this basis.
double standard_of(const SpecificMass& result, const SpecificBasis& basis, const Cell& cell) {
    const auto& standards = test_of(cell).standards;
    const auto found = standards.find(result.name);
    const bool applies =
        found != standards.end() &&
        basis.results == (found->second.is_per_distance ? &Emissions::per_distance : &Emissions::per_work);
    return applies ? found->second.value * basis.in_unit : no_value;
}

std::vector<std::string> emission_row(const Cell& cell, const std::string& name, double weight,
                                      const Emissions& emissions, const SpecificBasis& basis, bool has_carbon) {
    std::vector<std::string> row = {name, number_text(weight)};
    Flags flags = 0;
    Doubt largest;
    const auto take_status = [&](const auto& each) {
        flags |= each.flags;
        if (each.flags != 0 && share_of(each.doubt) > share_of(largest)) largest = each.doubt;
    };
    for (const SpecificMass& each : emissions.*basis.results) {
        if (!is_shown(each, cell)) continue;
        row.push_back(number_text(each.value * basis.in_unit));
        take_status(each);
    }
    for (const CarbonBalance& each : emissions.carbon) {
        if (!has_carbon) break;
        const double per_cent = std::round(1e4 * each.relative) / 100 + 0.0;  // adding zero removes the sign of -0
        row.push_back(each.passes ? fmt::format("{:+.2f} % {}", per_cent, each.verdict()) : "-");
        take_status(each);
    }
    row.push_back(flags == flag::invalid ? std::string(basis.if_none) : status_with_doubt(flags, largest, cell));
    return row;
}

/// The headings, and the row of the standards. That row is empty if none of them is for this basis.
std::pair<std::vector<std::string>, std::vector<std::string>> emission_headings(const Cell& cell,
                                                                                const Emissions& names,
                                                                                const SpecificBasis& basis,
                                                                                bool has_carbon) {
    std::vector<std::string> headings = {heading_of(basis), "weight"};
    std::vector<std::string> limits = {"standard", "-"};
    bool has_standard = false;
    for (const SpecificMass& each : names.*basis.results) {
        if (!is_shown(each, cell)) continue;
        headings.push_back(heading_of(each, names.*basis.results));
        limits.push_back(number_text(standard_of(each, basis, cell)));
        has_standard |= !std::isnan(standard_of(each, basis, cell));
    }
    for (const CarbonBalance& each : names.carbon) {
        if (has_carbon)
            headings.push_back(names.carbon.size() == 1 ? "carbon balance" : each.meter + " carbon balance");
    }
    headings.emplace_back("status");
    limits.resize(has_standard ? headings.size() : 0);
    return {headings, limits};
}

/// "112.4 %: ABOVE"
std::string comparison_text(double value, double standard) {
    if (std::isnan(value / standard)) return "-";
    return value_text(100 * value / standard, "%", {.digits = 4}) + (value > standard ? ": ABOVE" : ": within");
}

}  // namespace

std::vector<TextRows> emission_tables(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                                      const std::optional<Emissions>& composite) {
    const Emissions names = emissions_of(cell, summarise_interval(cell, {}, {}));
    std::vector<Emissions> results;
    results.reserve(intervals.size());
    for (const IntervalSummary& interval : intervals) results.push_back(emissions_of(cell, interval));
    const bool has_weights = std::ranges::any_of(intervals, [](const auto& each) { return each.weight.has_value(); });
    std::vector<TextRows> tables;
    for (const SpecificBasis& basis : specific_bases) {
        if ((names.*basis.results).empty()) continue;
        const bool is_first = tables.empty();
        const auto [headings, standards] = emission_headings(cell, names, basis, is_first);
        TextRows& rows = tables.emplace_back(TextRows{headings});
        for (std::size_t i = 0; i < intervals.size(); ++i)
            rows.push_back(emission_row(cell, intervals[i].name, intervals[i].weight.value_or(no_value), results[i],
                                        basis, is_first));
        if (composite) rows.push_back(emission_row(cell, "composite", no_value, *composite, basis, is_first));
        if (!standards.empty()) rows.push_back(standards);
        if (has_weights && is_first) continue;
        for (std::vector<std::string>& row : rows) row.erase(row.begin() + 1);
    }
    return tables;
}

std::vector<std::string> exceeded_standards(const Cell& cell, const std::vector<IntervalSummary>& intervals,
                                            const std::optional<Emissions>& composite) {
    std::vector<std::pair<std::string, Emissions>> results;
    if (composite) results.emplace_back("the composite", *composite);
    for (std::size_t i = 0; !composite && i < intervals.size(); ++i)
        results.emplace_back("'" + intervals[i].name + "'", emissions_of(cell, intervals[i]));
    std::map<std::string, std::pair<double, std::string>> worst;
    for (const auto& [name, emissions] : results) {
        for (const SpecificBasis& basis : specific_bases) {
            for (const SpecificMass& each : emissions.*basis.results) {
                const double value = each.value * basis.in_unit;
                const double standard = standard_of(each, basis, cell);
                if (!(value > standard) || value <= worst[each.label].first) continue;
                worst[each.label] = {value, fmt::format("{} is ABOVE its standard of {}: it is {} in {}",
                                                        heading_of(each, emissions.*basis.results),
                                                        value_text(standard, basis.unit), number_text(value), name)};
            }
        }
    }
    std::vector<std::string> sentences;
    for (const auto& [label, each] : worst) {
        if (!each.second.empty()) sentences.push_back(each.second);
    }
    return sentences;
}

TextRows rows_against_standards(const Cell& cell, const Emissions& emissions) {
    std::vector<const SpecificBasis*> bases;
    for (const SpecificBasis& basis : specific_bases) {
        if (!(emissions.*basis.results).empty()) bases.push_back(&basis);
    }
    if (bases.empty()) return {};
    const bool has_standards = !test_of(cell).standards.empty();
    TextRows rows = {{"result"}};
    for (const SpecificBasis* basis : bases) rows[0].push_back(heading_of(*basis));
    if (has_standards) rows[0].insert(rows[0].end(), {"standard", "share of the standard"});
    rows[0].emplace_back("status");
    const std::vector<SpecificMass>& masses = emissions.*bases[0]->results;
    for (const SpecificMass& mass : masses) {
        if (!is_shown(mass, cell)) continue;
        std::vector<std::string>& row = rows.emplace_back(std::vector{heading_of(mass, masses)});
        std::vector<std::string> against = {"-", "-"};
        std::string status = "good";
        for (const SpecificBasis* basis : bases) {
            const std::vector<SpecificMass>& results = emissions.*basis->results;
            const auto result = std::ranges::find(results, mass.label, &SpecificMass::label);
            const double value = result == results.end() ? no_value : result->value * basis->in_unit;
            row.push_back(number_text(value));
            if (const double standard = standard_of(mass, *basis, cell); !std::isnan(standard))
                against = {value_text(standard, basis->unit), comparison_text(value, standard)};
            if (result == results.end() || status != "good") continue;
            status = result->flags == flag::invalid ? std::string(basis->if_none)
                                                    : status_with_doubt(result->flags, result->doubt, cell);
        }
        if (has_standards) row.insert(row.end(), against.begin(), against.end());
        row.push_back(status);
    }
    return rows;
}

}  // namespace cellflow
