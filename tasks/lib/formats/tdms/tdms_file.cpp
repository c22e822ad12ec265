#include "tasks/lib/formats/tdms/tdms_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/lib/formats/tdms/table_reader.hpp"
#include "tasks/lib/formats/text/heading.hpp"

namespace cellflow::tdms {
namespace {

/// The names in a path such as /'group'/'channel', in which a quote is doubled.
std::vector<std::string> names_in(std::string_view path) {
    std::vector<std::string> names;
    for (std::size_t at = 0; path.substr(std::min(at, path.size())).starts_with("/'"); ++at) {
        std::string& name = names.emplace_back();
        for (at += 2; at < path.size() && (path[at] != '\'' || path.substr(at).starts_with("''"));
             at += path[at] == '\'' ? 2 : 1)
            name += path[at];
    }
    return names;
}

/// A channel before it has its table.
struct Found {
    Channel channel;
    Signal signal;
    const Object* object;
};

class TdmsFile final : public ChannelFile {
public:
    TdmsFile(ByteSource source, const TextRequest& request, const Warn& warn) : file_(std::move(source)) {
        name = file_.name();
        format = "TDMS";
        SegmentWalk walk(file_, true);
        while (walk.next()) walk.count_values();
        std::vector<std::vector<Found>> groups = channels_by_group(walk.objects());
        if (groups.empty())
            refuse("{} is a TDMS file that holds no readable data{}", name,
                   walk.damage().empty() ? "" : ": it " + walk.damage());
        if (!walk.damage().empty()) warn(name + " " + walk.damage());
        for (const std::vector<Found>& group : groups) {
            for (const Found& each : group) {
                if (const auto own_ns = start_of(each)) start_ns = std::min(start_ns.value_or(*own_ns), *own_ns);
            }
        }
        for (std::vector<Found>& group : groups) add_group(group, request);
        if (std::ranges::any_of(tables, &ChannelTable::dates)) give_waveforms_dates();
    }

    std::unique_ptr<TableReader> read(const std::vector<std::size_t>& wanted) override {
        std::vector<Signal> signals;
        signals.reserve(wanted.size());
        for (const std::size_t channel : wanted) signals.push_back(signals_[channel]);
        return read_table(file_, std::move(signals), timings_[channels[wanted[0]].table]);
    }

private:
    static std::optional<double> increment_of(const Found& found) {
        const auto increment = property<double>(found.object->properties, "wf_increment");
        const std::string unit = property<std::string>(found.object->properties, "wf_xunit_string").value_or("");
        const std::optional<Unit> time_unit = unit.empty() ? Unit{} : find_unit(unit, Quantity::time);
        return increment > 0 && time_unit ? std::optional(increment.value() * time_unit->scale) : std::nullopt;
    }

    static std::optional<std::int64_t> start_of(const Found& found) {
        return increment_of(found) ? property<std::int64_t>(found.object->properties, "wf_start_time") : std::nullopt;
    }

    static std::vector<std::vector<Found>> channels_by_group(const std::vector<Object>& objects) {
        static const Properties none;
        std::map<std::vector<std::string>, const Properties*> owners;
        for (const Object& object : objects) owners[names_in(object.path)] = &object.properties;
        const auto owner = [&](const std::vector<std::string>& names) {
            return owners.contains(names) ? owners.at(names) : &none;
        };
        std::map<std::string, std::size_t> places;
        std::vector<std::vector<Found>> groups;
        for (const Object& object : objects) {
            const std::vector<std::string> names = names_in(object.path);
            if (names.size() != 2 || !object.index || (object.values_so_far == 0 && object.index->type != string_type))
                continue;
            const RawIndex& index = *object.index;
            Found found{
                {label_in(names[1]), label_in(property<std::string>(object.properties, "unit_string").value_or("")),
                 label_in(names[0])},
                {static_cast<std::size_t>(&object - objects.data()), object.values_so_far,
                 index.type == time_type && !index.is_daqmx,
                 Scaling::of(index, {&object.properties, owner({names[0]}), owner({})})},
                &object};
            found.channel.is_text = index.type == string_type || found.signal.is_timestamp;
            found.channel.refusal = found.channel.is_text          ? "it holds text or times, and no numbers"
                                    : object.has_changed_increment ? "its rate changes within the file"
                                    : object.has_changed_meaning   ? "its unit or scale changes within the file"
                                    : !index.refusal.empty()       ? index.refusal
                                                                   : found.signal.scaling.refusal;
            const auto [place, is_new] = places.try_emplace(names[0], groups.size());
            (is_new ? groups.emplace_back() : groups[place->second]).push_back(std::move(found));
        }
        return groups;
    }

    /// The table for a group's channels that have no increment. Its time channel is taken out of the group.
    void add_table_by_channel(std::vector<Found>& group, const TextRequest& request) {
        const StreamSettings& settings = request.settings;
        const auto heading_of = [](const Found& each) {
            const Heading parted = read_heading(each.channel.name);
            return each.channel.unit.empty() ? parted : Heading{parted.name, each.channel.unit, parted.whole};
        };
        const auto is_time = [&](const Found& each) {
            if (!each.signal.is_timestamp && !each.channel.refusal.empty()) return false;
            if (!settings.time.empty()) return same_name(each.channel.name, settings.time);
            return each.signal.is_timestamp || (names_time(heading_of(each)) && increment_of(each).value_or(1) == 1);
        };
        ChannelTable& table = tables.emplace_back(ChannelTable{
            "it has no wf_increment, and its group has no time channel: " + request.advice("time` or `period")});
        Timing& timing = timings_.emplace_back();
        const auto found = std::ranges::find_if(group, is_time);
        if (found == group.end()) return;
        const std::optional<Unit> own = find_unit(time_unit_of(heading_of(*found)), Quantity::time);
        const std::optional<Unit> unit = own ? own : find_unit(settings.time_unit, Quantity::time);
        if (!unit && !found->signal.is_timestamp) {
            // Whole numbers are most likely ticks. Other numbers are seconds to a meter, as in a text log.
            const bool may_be_seconds =
                found->channel.unit.empty() && found->object->index->number->kind == NumberLayout::Kind::floating;
            const std::string cause = fmt::format("the time channel '{}' has no unit of time", found->channel.name);
            table.why_no_time = cause + ": " + request.advice("time_unit` or `period");
            if (!may_be_seconds || request.variables.empty()) return;
            table.warning = cause + ", and is read as seconds; to be sure, " + request.advice("time_unit");
        }
        table.why_no_time.clear();
        table.dates = found->signal.is_timestamp;
        timing = {.channel = found->signal, .scale = unit.value_or(Unit{}).scale};
        group.erase(found);
    }

    /// A multiplexed converter starts each channel some microseconds after the one before it. Such channels belong to
    /// one scan, so they take the start of the scan's first channel and share its rows.
    void join_scan(Timing& timing, std::size_t first_table) const {
        const double longest_skew = std::min(timing.increment / 2, 1e-3);
        if (first_table == timings_.size() || timings_.back().increment != timing.increment) return;
        const double skew = to_seconds(timing.start_ns) - to_seconds(timings_.back().start_ns);
        if (std::abs(skew) < longest_skew) timing.start_ns = timings_.back().start_ns;
    }

    void add_group(std::vector<Found>& group, const TextRequest& request) {
        const std::size_t by_channel = tables.size();
        add_table_by_channel(group, request);
        std::map<std::tuple<double, double, std::int64_t>, std::size_t> waveform_tables;
        for (Found& found : group) {
            const std::optional<double> increment = increment_of(found);
            // An increment of exactly 1 may be LabVIEW's default, so a time channel is trusted more.
            const bool takes_channel =
                !increment || (timings_[by_channel].channel && (increment == 1 || !request.settings.time.empty()));
            found.channel.table = by_channel;
            if (!takes_channel) {
                Timing timing{.start_ns = start_of(found).value_or(start_ns.value_or(0)) - start_ns.value_or(0),
                              .offset = property<double>(found.object->properties, "wf_start_offset").value_or(0),
                              .increment = *increment};
                join_scan(timing, by_channel + 1);
                const auto [known, is_new] = waveform_tables.try_emplace(
                    {timing.increment, std::isnan(timing.offset) ? HUGE_VAL : timing.offset, timing.start_ns},
                    tables.size());
                if (is_new) tables.emplace_back();
                if (is_new) timings_.push_back(timing);
                found.channel.table = known->second;
                std::string& warning = tables[known->second].warning;
                if (increment == 1)
                    warning = "wf_increment is exactly 1 s, which may be a mere default; if that is wrong, " +
                              request.advice("period");
                if (found.object->has_changed_start)
                    warning =
                        "a waveform's start time changes within the file; its samples are taken to follow each other "
                        "with no pause";
            }
            channels.push_back(found.channel);
            signals_.push_back(found.signal);
        }
    }

    /// Beside a channel of timestamps, waveforms must have dates too, so that the two can be merged.
    void give_waveforms_dates() {
        for (std::size_t i = 0; i < tables.size() && start_ns; ++i) {
            if (timings_[i].increment == 0) continue;
            timings_[i].start_ns += *start_ns;
            tables[i].dates = true;
        }
    }

    BinaryFile file_;
    std::vector<Signal> signals_;  ///< one for each channel
    std::vector<Timing> timings_;  ///< one for each table
};

}  // namespace

std::shared_ptr<ChannelFile> open(ByteSource source, const TextRequest& request, const Warn& warn) {
    return std::make_shared<TdmsFile>(std::move(source), request, warn);
}

}  // namespace cellflow::tdms
