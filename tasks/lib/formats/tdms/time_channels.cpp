#include "tasks/lib/formats/tdms/time_channels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/lib/formats/text/heading.hpp"

namespace cellflow::tdms {
namespace {

using Candidates = std::vector<const TimeChannel*>;

/// In seconds for a timestamp, and otherwise in the channel's unit.
double value_at(BinaryFile& file, const Signal& signal, const Run& run, std::uint64_t index) {
    const std::string_view bytes = file.at(run.offset_of(index), run.value_size);
    if (signal.is_timestamp) {
        const std::optional<std::int64_t> time_ns = time_at(bytes, run.number.is_big_endian);
        return time_ns ? to_seconds(*time_ns) : no_value;
    }
    std::vector<double> value(1);
    run.number.read(bytes.data(), 0, value);
    signal.scaling.apply(value);
    return value[0];
}

bool first_values_rise(BinaryFile& file, const Signal& signal, const Run& run) {
    constexpr std::uint64_t most_values = 16;
    for (std::uint64_t i = 1; i < std::min(run.count, most_values); ++i) {
        if (!(value_at(file, signal, run, i) > value_at(file, signal, run, i - 1))) return false;
    }
    return true;
}

/// Whether the time channel and the step `other` give so many values clearly different durations. A difference of one
/// tick is allowed. A tick is a second, or a minute if the time channel repeats its times.
bool disagree(const TimeChannel& time, double other, std::uint64_t values) {
    const double difference = std::abs(time.step - other);
    const double larger = std::max(time.step, other);
    const double tick = time.rises ? 1 : 60;
    return time.step > 0 && other > 0 &&
           (difference > larger / 2 || (difference - 0.003 * larger) * static_cast<double>(values - 1) > tick);
}

/// One channel may lack its last values, as in a file that was cut short.
bool is_about_as_long(const TimeChannel& time, const Found& found) {
    const auto [fewer, more] = std::minmax(time.found->signal.count, found.signal.count);
    return more - fewer <= more / 10 + 1;
}

/// The time channels that have the best claim.
Candidates best_candidates(const Found& found, const std::vector<TimeChannel>& own, const TimeChannel* elsewhere) {
    const auto rank_of = [&](const TimeChannel& time) {
        const bool is_as_long = time.found->signal.count == found.signal.count;
        if (time.is_clear && is_about_as_long(time, found)) return time.is_stated ? 6 : is_as_long ? 5 : 4;
        return is_as_long ? 5 : time.is_stated ? 2 : time.is_clear ? 1 : 0;
    };
    Candidates best;
    int best_rank = 1;
    for (const TimeChannel& time : own) {
        if (rank_of(time) > best_rank) best.clear();
        best_rank = std::max(best_rank, rank_of(time));
        if (rank_of(time) == best_rank) best.push_back(&time);
    }
    const bool has_clear_one = best_rank >= 4 && std::ranges::any_of(best, &TimeChannel::is_clear);
    if (elsewhere != nullptr && !has_clear_one && is_about_as_long(*elsewhere, found)) return {elsewhere};
    if (std::ranges::none_of(own, &TimeChannel::is_clear)) return {};
    std::stable_partition(best.begin(), best.end(), [](const TimeChannel* time) { return time->is_clear; });
    std::stable_partition(best.begin(), best.end(),
                          [](const TimeChannel* time) { return time->why_no_time.empty() && time->step > 0; });
    return best;
}

TimeChoice time_of_waveform(const Found& found, const TimeChannel* time, const TextRequest& request) {
    const double increment = found.increment().value();
    if (time != nullptr && time->is_clear && time->why_no_time.empty()) {
        // An increment of exactly 1 may be LabVIEW's default, so a time channel is trusted more.
        if (increment == 1 || time->is_stated) return {time, "", time->warning};
        const bool is_sure = time->warning.empty() && time->found->signal.count == found.signal.count;
        if (is_sure && disagree(*time, increment, found.signal.count)) {
            return {time, "",
                    fmt::format("the time channel '{}' has steps of {:.4g} s, but wf_increment is {:.4g} s. The time "
                                "channel is used; to be sure, {}",
                                time->found->channel.name, time->step, increment, request.advice("time"))};
        }
    }
    if (found.object->has_changed_start)
        return {.warning =
                    "a waveform's start time changes within the file; its samples are taken to follow each other "
                    "with no pause"};
    if (increment != 1) return {};
    return {.warning = "wf_increment is exactly 1 s, which may be a mere default; if that is wrong, " +
                       request.advice("period")};
}

}  // namespace

std::optional<double> Found::waveform_unit() const {
    const std::string text = property<std::string>(object->properties, "wf_xunit_string").value_or("");
    const std::optional<Unit> unit = text.empty() ? Unit{} : find_unit(text, Quantity::time);
    return unit ? std::optional(unit->scale) : std::nullopt;
}

std::optional<double> Found::increment() const {
    const std::optional<double> stated = property<double>(object->properties, "wf_increment");
    const std::optional<double> unit = waveform_unit();
    return stated > 0 && unit ? std::optional(stated.value() * *unit) : std::nullopt;
}

std::optional<TimeChannel> as_time_channel(BinaryFile& file, const Found& found, const TextRequest& request) {
    const auto& [channel, signal, object] = found;
    if (!signal.is_timestamp && !channel.refusal.empty()) return std::nullopt;
    Heading heading = read_heading(channel.name);
    if (!channel.unit.empty()) heading.unit = channel.unit;
    const std::string& stated = request.settings.time;
    const std::optional<Unit> own_unit = find_unit(time_unit_of(heading), Quantity::time);
    TimeChannel time{&found};
    time.is_stated = !stated.empty() && (same_name(channel.name, stated) || same_name(heading.name, stated) ||
                                         same_name(channel.group + "/" + channel.name, stated));
    time.is_clear =
        time.is_stated || signal.is_timestamp || (names_time(heading) && found.increment().value_or(1) == 1);
    if (!time.is_clear && (!own_unit || !begins_with_time_word(heading) || found.increment().value_or(1) != 1))
        return std::nullopt;
    time.rises = first_values_rise(file, signal, object->first_run);
    if (!time.is_clear && !time.rises) return std::nullopt;  // it is a measured time, such as an injection's
    const std::optional<Unit> unit = own_unit ? own_unit : find_unit(request.settings.time_unit, Quantity::time);
    if (!unit && !signal.is_timestamp) {
        // Whole numbers are most likely ticks. Other numbers are seconds to a meter, as in a text log.
        const bool may_be_seconds =
            channel.unit.empty() && object->first_run.number.kind == NumberLayout::Kind::floating;
        const std::string cause = fmt::format("the time channel '{}' has no unit of time", channel.name);
        if (may_be_seconds && !request.variables.empty()) {
            time.warning = cause + ", and is read as seconds; to be sure, " + request.advice("time_unit");
        } else {
            time.why_no_time = cause + ": " + request.advice("time_unit` or `period");
        }
    }
    time.scale = signal.is_timestamp ? 1 : unit.value_or(Unit{}).scale;
    if (signal.count > 1 && time.why_no_time.empty()) {
        const double first = value_at(file, signal, object->first_run, 0);
        const double last = value_at(file, signal, object->last_run, object->last_run.count - 1);
        time.step = time.scale * (last - first) / static_cast<double>(signal.count - 1);
    }
    return time;
}

TimeChoice choose_time(const Found& found, const std::vector<TimeChannel>& own, const TimeChannel* elsewhere,
                       const TextRequest& request) {
    const Candidates best = best_candidates(found, own, found.increment().value_or(1) == 1 ? elsewhere : nullptr);
    const auto rival = std::ranges::find_if(
        best, [&](const TimeChannel* other) { return disagree(*best[0], other->step, found.signal.count); });
    if (found.increment() && (rival == best.end() || found.increment() != 1))
        return time_of_waveform(found, best.empty() || rival != best.end() ? nullptr : best[0], request);
    if (rival != best.end()) {
        return {.why_no_time =
                    fmt::format("both '{}' and '{}' could be its time, and they differ: {} to one of them",
                                best[0]->found->channel.name, (*rival)->found->channel.name, request.advice("time"))};
    }
    if (best.empty() && elsewhere != nullptr) {
        return {.why_no_time = fmt::format("the time channel '{}' is in another group, and has another length: {}",
                                           elsewhere->found->channel.name, request.advice("period"))};
    }
    if (best.empty())
        return {.why_no_time =
                    "it has no wf_increment, and its group has no time channel: " + request.advice("time` or `period")};
    const TimeChannel& time = *best[0];
    if (!time.why_no_time.empty()) return {.why_no_time = time.why_no_time};
    if (!time.is_clear && time.found->channel.name.starts_with("t_")) {
        return {&time, "",
                fmt::format("'{}' is taken as the time of '{}'; to be sure, {}", time.found->channel.name,
                            found.channel.name, request.advice("time"))};
    }
    if (is_about_as_long(time, found) || time.is_stated) return {&time, "", time.warning};
    return {&time, "",
            fmt::format("'{}' has {} values, but the time channel '{}' has {}; if that is not its time, {}",
                        found.channel.name, found.signal.count, time.found->channel.name, time.found->signal.count,
                        request.advice("time` or `period"))};
}

}  // namespace cellflow::tdms
