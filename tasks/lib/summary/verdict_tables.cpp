#include "tasks/lib/summary/verdict_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/text.hpp"
#include "tasks/lib/display/number_text.hpp"

namespace cellflow {
namespace {

std::string figure_text(double si, const std::string& unit) {
    if (std::isnan(si)) return "-";
    if (std::isinf(si)) return "no bound";
    const double value = unit.empty() ? si : find_unit(unit).value().from_si(si);
    // A fixed number of decimals first, so that a remainder of rounding reads as 0.
    return value_text(std::round(value * 1e4) / 1e4, unit, {.digits = 4});
}

std::string limit_text(const Check& check) {
    if (std::isnan(check.low) && std::isnan(check.high)) return "-";
    if (std::isnan(check.low))
        return (check.name == "range" ? "under " : "at most ") + figure_text(check.high, check.unit);
    if (std::isnan(check.high)) return "at least " + figure_text(check.low, check.unit);
    return figure_text(check.low, check.unit) + " to " + figure_text(check.high, check.unit);
}

/// How far a value lies within its limits.
double margin_of(const Check& check) { return std::fmin(check.value - check.low, check.high - check.value); }

}  // namespace

Json& set_verdict(Json& json, const TestVerdict& verdict) {
    Json checks = Json::list();
    for (const Check& each : verdict.checks) {
        checks.add(Json::object()
                       .set("name", each.name)
                       .set("subject", each.subject)
                       .set("interval", each.interval)
                       .set("value", each.value)
                       .set("low", each.low)
                       .set("high", each.high)
                       .set("verdict", name_of(each.verdict))
                       .set("message", each.message));
    }
    Json not_checked = Json::list();
    for (const auto& [name, needs] : verdict.not_checked)
        not_checked.add(Json::object().set("name", name).set("needs", needs));
    return json.set("verdict", name_of(verdict.verdict)).set("checks", checks).set("not_checked", not_checked);
}

TextRows check_rows(const TestVerdict& verdict, Detail detail) {
    std::vector<std::pair<const Check*, int>> listed;  // each with the number of checks that it stands for
    for (const Check& check : verdict.checks) {
        const auto same = std::ranges::find_if(listed, [&](const auto& each) {
            return check.verdict == Verdict::pass && each.first->verdict == Verdict::pass &&
                   check.message == each.first->message && each.first->name == check.name &&
                   (each.first->subject == check.subject || check.name == "doubt" ||
                    (detail == Detail::brief && limit_text(*each.first) == limit_text(check)));
        });
        if (same == listed.end()) {
            listed.emplace_back(&check, 1);
        } else {
            *same = {margin_of(check) < margin_of(*same->first) ? &check : same->first, same->second + 1};
        }
    }
    TextRows rows = {{"check", "subject", "interval", "value", "limit", "verdict"}};
    for (const auto& [check, count] : listed) {
        rows.push_back({check->name, check->subject,
                        count > 1 ? std::string(trimmed(fmt::format("{} (worst of {})", check->interval, count)))
                        : check->interval.empty() ? "-"
                                                  : check->interval,
                        figure_text(check->value, check->unit), limit_text(*check),
                        std::string(name_of(check->verdict)) + (check->message.empty() ? "" : ": " + check->message)});
    }
    return rows;
}

std::string not_checked_text(const TestVerdict& verdict) {
    std::vector<std::string> parts;
    for (const auto& [name, needs] : verdict.not_checked) parts.push_back(fmt::format("{} needs {}", name, needs));
    return parts.empty() ? "" : "not checked: " + joined(parts, "; ");
}

std::string verdict_text(const TestVerdict& verdict) {
    std::vector<std::string> names;
    for (const Check& check : verdict.checks) {
        if (check.verdict != Verdict::pass && check.verdict == verdict.verdict &&
            std::ranges::count(names, check.name) == 0)
            names.push_back(check.name);
    }
    return fmt::format("verdict: {}{}", name_of(verdict.verdict), names.empty() ? "" : " (" + joined(names) + ")");
}

}  // namespace cellflow
