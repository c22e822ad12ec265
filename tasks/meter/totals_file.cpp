#include "tasks/meter/totals_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/error.hpp"
#include "plugins/registry/settings/document.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {
namespace {

constexpr int totals_format = 3;

/// The file's numbers are read as doubles.
constexpr std::uint64_t largest_sequence = std::uint64_t{1} << 53;

double number_in(const Node& table, std::string_view key) {
    const Node* value = table.find(key);
    const bool numeric = value != nullptr && (value->kind == Node::Kind::number || value->kind == Node::Kind::boolean);
    if (!numeric || (!std::isfinite(value->number) && key != "last_time_s")) refuse("it has no number '{}'", key);
    return value->number;
}

std::optional<double> optional_number_in(const Node& table, std::string_view key) {
    return table.find(key) != nullptr ? std::optional(number_in(table, key)) : std::nullopt;
}

const std::string& text_in(const Node& table, std::string_view key) {
    const Node* value = table.find(key);
    if (value == nullptr || value->kind != Node::Kind::text) refuse("it has no text '{}'", key);
    return value->text;
}

Flags flags_in(const std::string& status) {
    Flags flags = 0;
    for (const Flags reason : {flag::gap, flag::clock, flag::input})
        flags |= flag_if(status.find(reason_names(reason)[0]) != status.npos, reason);
    if (total_status(flags) != status) refuse("it has the unknown status '{}'", status);
    return flags;
}

/// Format 1 had two totals and no status. Any skipped time may have been a gap.
std::vector<Total> totals_of_format_1(const Node& saved) {
    const Flags flags = flag_if(number_in(saved, "skipped_s") > 0, flag::gap);
    return {{"total_mass", "kg", number_in(saved, "mass_kg"), flags},
            {"total_volume", "m3", number_in(saved, "volume_m3"), flags}};
}

/// Format 2 had no doubt. A cause with no `amount` has no bound.
Doubt doubt_in(const Node& entry) {
    const Node* causes = entry.find("causes");
    if (causes == nullptr) return {};
    if (causes->kind != Node::Kind::list) refuse("its 'causes' are no list");
    Doubt doubt{number_in(entry, "magnitude")};
    for (const Node& each : causes->children) {
        const std::optional<double> first = optional_number_in(each, "first_s");
        if (first && !(std::abs(*first) < to_seconds(latest_time_ns))) refuse("its 'first_s' is no time");
        doubt.causes.push_back({text_in(each, "cause"), flags_in(text_in(each, "status")),
                                optional_number_in(each, "amount").value_or(HUGE_VAL), number_in(each, "seconds"),
                                first ? std::optional(std::llround(*first * 1e9)) : std::nullopt});
    }
    return doubt;
}

std::string optional_key(std::string_view key, std::optional<double> number) {
    return number && std::isfinite(*number) ? fmt::format(", {} = {:.16e}", key, *number) : "";
}

std::string doubt_keys(const Total& total) {
    std::string causes;
    for (const DoubtCause& each : total.doubt.causes) {
        causes +=
            fmt::format("\n    {{ cause = {}, status = \"{}\"{}, seconds = {:.16e}{} }},",
                        toml_value(Node::of(each.name)), total_status(each.flags), optional_key("amount", each.amount),
                        each.seconds, optional_key("first_s", each.first_ns ? to_seconds(*each.first_ns) : no_value));
    }
    return fmt::format("{}, magnitude = {:.16e}, causes = [{}]", optional_key("largest_rate", total.largest_rate),
                       total.doubt.magnitude, causes);
}

std::vector<Total> totals_of_later_format(const Node& saved) {
    const Node* list = saved.find("totals");
    if (list == nullptr || list->kind != Node::Kind::list) refuse("it has no list 'totals'");
    std::vector<Total> totals;
    for (const Node& entry : list->children) {
        const std::string& name = text_in(entry, "name");
        const std::string& unit = text_in(entry, "unit");
        const bool is_mass = name == "total_mass" && unit == "kg";
        const bool is_volume = name == "total_volume" && unit == "m3";
        const double value =
            is_mass || is_volume ? number_in(saved, is_mass ? "mass_kg" : "volume_m3") : number_in(entry, "value");
        totals.push_back({name, unit, value, flags_in(text_in(entry, "status")), doubt_in(entry),
                          optional_number_in(entry, "largest_rate")});
    }
    return totals;
}

}  // namespace

std::string totals_file_text(const MeterTotals& totals) {
    std::string list;
    for (const Total& total : totals.totals) {
        // The two main totals keep the keys of format 1, which users' scripts read.
        const bool has_own_key =
            (total.name == "total_mass" && total.unit == "kg") || (total.name == "total_volume" && total.unit == "m3");
        list += fmt::format("  {{ name = {}, unit = {}, {}status = \"{}\"{} }},\n", toml_value(Node::of(total.name)),
                            toml_value(Node::of(total.unit)),
                            has_own_key ? "" : fmt::format("value = {:.16e}, ", total.value), total_status(total.flags),
                            doubt_keys(total));
    }
    const std::string next_sequence =
        totals.next_sequence == 0
            ? ""
            : fmt::format("next_sequence = {}\n", std::min(totals.next_sequence, largest_sequence));
    return fmt::format(
        "format = {}\nmass_kg = {:.16e}\nvolume_m3 = {:.16e}\nskipped_s = {:.16e}\nlast_time_s = {:.16e}\ntotals = "
        "[\n{}]\n{}final = {}\n",
        totals_format, totals.value_of("total_mass"), totals.value_of("total_volume"), totals.skipped_time,
        totals.last_time, list, next_sequence, totals.stopped_cleanly);
}

MeterTotals read_totals_file(const std::filesystem::path& file) {
    const Node saved = read_document(file);
    const double format = number_in(saved, "format");
    if (format > totals_format) fail("{} was written by a newer release", file.string());
    const double next_sequence = optional_number_in(saved, "next_sequence").value_or(0);
    return {.totals = format < 2 ? totals_of_format_1(saved) : totals_of_later_format(saved),
            .skipped_time = number_in(saved, "skipped_s"),
            .last_time = number_in(saved, "last_time_s"),
            .stopped_cleanly = number_in(saved, "final") != 0,
            .next_sequence =
                static_cast<std::uint64_t>(std::clamp(next_sequence, 0.0, static_cast<double>(largest_sequence)))};
}

}  // namespace cellflow
