#include "tasks/lib/formats/tdms/tdms_file.hpp"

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
#include "tasks/lib/formats/tdms/time_channels.hpp"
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

std::string unit_in(const Properties& properties) {
    for (const std::string_view name : unit_properties) {
        std::string unit = read_unit(label_in(property<std::string>(properties, std::string(name)).value_or("")));
        if (!unit.empty()) return unit;
    }
    return "";
}

class TdmsFile final : public ChannelFile {
public:
    TdmsFile(ByteSource source, const TextRequest& request, const Warn& warn) : file_(std::move(source)) {
        name = file_.name();
        format = "TDMS";
        SegmentWalk walk(file_, true);
        while (walk.next()) walk.count_values();
        const std::vector<std::vector<Found>> groups = channels_by_group(walk.objects());
        if (groups.empty())
            refuse("{} is a TDMS file that holds no readable data{}", name,
                   walk.damage().empty() ? "" : ": it " + walk.damage());
        if (!walk.damage().empty()) warn(name + " " + walk.damage());
        std::vector<std::vector<TimeChannel>> time_channels;
        std::optional<TimeChannel> stated;
        for (const std::vector<Found>& group : groups) {
            std::vector<TimeChannel>& own = time_channels.emplace_back();
            for (const Found& each : group) {
                if (const auto own_ns = start_of(each)) start = {start ? std::min(start->time_ns, *own_ns) : *own_ns};
                if (std::optional<TimeChannel> time = as_time_channel(file_, each, request)) own.push_back(*time);
                if (!own.empty() && own.back().is_stated && !stated) stated = own.back();
            }
        }
        if (!request.settings.time.empty() && !stated)
            refuse("{}: there is no channel '{}', which is `time` in [stream.{}]", name,
                   printable(request.settings.time), request.stream);
        for (std::size_t i = 0; i < groups.size(); ++i)
            add_group(groups[i], time_channels[i], stated ? &*stated : nullptr, request);
        if (std::ranges::any_of(tables, &ChannelTable::dates)) give_waveforms_dates();
    }

    std::unique_ptr<TableReader> read(const std::vector<std::size_t>& wanted) override {
        std::vector<Signal> signals;
        signals.reserve(wanted.size());
        for (const std::size_t channel : wanted) signals.push_back(signals_[channel]);
        return read_table(file_, walk_, std::move(signals), timings_[channels[wanted[0]].table]);
    }

private:
    static std::optional<std::int64_t> start_of(const Found& found) {
        return found.increment() ? property<std::int64_t>(found.object->properties, "wf_start_time") : std::nullopt;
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
            Found found{{label_in(names[1]), unit_in(object.properties), label_in(names[0])},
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

    /// A multiplexed converter starts each channel some microseconds after the one before it. Such channels belong to
    /// one scan, so they take the start of the scan's first channel and share its rows.
    void join_scan(Timing& timing, std::size_t first_table) const {
        const double longest_skew = std::min(timing.increment / 2, 1e-3);
        if (first_table == timings_.size() || timings_.back().increment != timing.increment) return;
        const double skew = to_seconds(timing.start_ns) - to_seconds(timings_.back().start_ns);
        if (std::abs(skew) < longest_skew) timing.start_ns = timings_.back().start_ns;
    }

    Timing timing_of_waveform(const Found& found, std::size_t first_table) const {
        const std::int64_t zero_ns = start ? start->time_ns : 0;
        Timing timing{.start_ns = start_of(found).value_or(zero_ns) - zero_ns,
                      .offset = property<double>(found.object->properties, "wf_start_offset").value_or(0) *
                                found.waveform_unit().value(),
                      .increment = found.increment().value()};
        join_scan(timing, first_table);
        return timing;
    }

    void add_group(const std::vector<Found>& group, const std::vector<TimeChannel>& time_channels,
                   const TimeChannel* stated, const TextRequest& request) {
        const std::size_t first_table = tables.size();
        std::map<std::tuple<const Found*, std::string, double, double, std::int64_t>, std::size_t> known_tables;
        const auto table_for = [&](const TimeChoice& choice, const Timing& waveform) {
            const TimeChannel* time = choice.channel;
            const auto [known, is_new] = known_tables.try_emplace(
                {time != nullptr ? time->found : nullptr, choice.why_no_time, waveform.increment,
                 std::isnan(waveform.offset) ? HUGE_VAL : waveform.offset, waveform.start_ns},
                tables.size());
            if (is_new) tables.push_back({choice.why_no_time, time != nullptr && time->found->signal.is_timestamp});
            if (is_new) timings_.push_back(time != nullptr ? Timing{time->found->signal, time->scale} : waveform);
            return known->second;
        };
        // The group's main time channel is no channel of values.
        auto main = std::ranges::find_if(time_channels, &TimeChannel::is_stated);
        if (main == time_channels.end()) main = std::ranges::find_if(time_channels, &TimeChannel::is_clear);
        const bool has_main = main != time_channels.end() && main->why_no_time.empty();
        if (has_main) table_for({&*main}, {});
        for (const Found& found : group) {
            if (has_main && &found == main->found) continue;
            const TimeChoice choice = choose_time(found, time_channels, stated, request);
            const bool is_waveform = choice.channel == nullptr && choice.why_no_time.empty();
            Channel& channel = channels.emplace_back(found.channel);
            channel.table = table_for(choice, is_waveform ? timing_of_waveform(found, first_table) : Timing{});
            channel.warning = choice.warning;
            signals_.push_back(found.signal);
        }
    }

    /// Beside a channel of timestamps, waveforms must have dates too, so that the two can be merged.
    void give_waveforms_dates() {
        for (std::size_t i = 0; i < tables.size() && start; ++i) {
            if (timings_[i].increment == 0) continue;
            timings_[i].start_ns += start->time_ns;
            tables[i].dates = true;
        }
    }

    BinaryFile file_;
    std::weak_ptr<SharedWalk> walk_;
    std::vector<Signal> signals_;  ///< one for each channel
    std::vector<Timing> timings_;  ///< one for each table
};

}  // namespace

std::shared_ptr<ChannelFile> open(ByteSource source, const TextRequest& request, const Warn& warn) {
    return std::make_shared<TdmsFile>(std::move(source), request, warn);
}

}  // namespace cellflow::tdms
