#include "tasks/lib/formats/line_up.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

bool has_own_offset(const std::string& stream, const std::vector<WantedStream>& streams) {
    const auto found = std::ranges::find(streams, stream, &WantedStream::name);
    return found != streams.end() && (found->settings.states_time_offset || found->settings.time_offset_ns != 0);
}

/// These logs are lined up with each other.
void share_zero(const std::vector<OpenLog*>& logs, const Warn& warn) {
    const auto has_dates = [](const OpenLog* log) { return log->contents[0].dates; };
    const auto is_local = [](const OpenLog* log) {
        return log->start() ? log->start()->has_unknown_zone : log->contents[0].has_local_dates;
    };
    const auto is_utc = [&](const OpenLog* log) { return (log->start() || has_dates(log)) && !is_local(log); };
    const bool gives_dates = std::ranges::any_of(logs, has_dates);
    std::int64_t zero_ns = gives_dates ? 0 : latest_time_ns;
    for (const OpenLog* log : logs)
        zero_ns = log->start() && !gives_dates ? std::min(zero_ns, log->start()->time_ns) : zero_ns;
    for (OpenLog* log : logs) {
        if (!log->start()) continue;
        log->shift_ns = shifted(log->start()->time_ns, -zero_ns);
        log->gets_dates = gives_dates;
    }
    const auto local = std::ranges::find_if(logs, is_local);
    const auto other = std::ranges::find_if(logs, is_utc);
    const bool has_start = std::ranges::any_of(logs, [](const OpenLog* log) { return log->start().has_value(); });
    if (local == logs.end() || other == logs.end() || !has_start) return;
    warn(
        fmt::format("{} is in local time with no zone, so it cannot be compared with {}, and is taken as "
                    "UTC; set `time_zone` or `utc_offset` in [stream.{}]",
                    (*local)->file, (*other)->file, (*local)->contents[0].stream));
}

}  // namespace

void line_up(std::vector<OpenLog>& logs, const std::vector<WantedStream>& streams, const Warn& warn) {
    std::map<std::string, std::vector<OpenLog*>> by_clock;
    for (OpenLog& log : logs) {
        if (log.contents.empty()) continue;
        const std::string& stream = log.contents[0].stream;
        by_clock[has_own_offset(stream, streams) ? stream : ""].push_back(&log);
    }
    for (const auto& [name, together] : by_clock) share_zero(together, warn);

    // Times that count from zero are read as dates in 1970, so their rows would never overlap those that have dates.
    const auto dated =
        std::ranges::find_if(logs, [](const OpenLog& log) { return !log.contents.empty() && log.contents[0].dates; });
    const auto undated = std::ranges::find_if(
        logs, [](const OpenLog& log) { return !log.contents.empty() && !log.contents[0].dates && !log.gets_dates; });
    if (dated == logs.end() || undated == logs.end() || by_clock.size() > 1 || !by_clock.contains("")) return;
    warn(fmt::format("{} has dates and {} has none; unless its times are Unix times, set `time_offset` in [stream.{}]",
                     dated->file, undated->file, undated->contents[0].stream));
}

void warn_if_apart(const std::vector<OpenLog>& logs, const Warn& warn) {
    struct Span {
        std::int64_t first_ns = latest_time_ns;
        std::int64_t last_ns = -latest_time_ns;
        bool states_start = false;
    };
    std::map<std::string, Span> spans;
    for (const OpenLog& log : logs) {
        if (!log.first_ns() || !log.first_stream) continue;
        Span& span = spans[*log.first_stream];
        span = {std::min(span.first_ns, *log.first_ns()), std::max(span.last_ns, log.last_ns().value()),
                span.states_start || log.start()};
    }
    for (const auto& [late, own] : spans) {
        for (const auto& [early, other] : spans) {
            // A single sample, as of a barometer, may well come before the test.
            if (own.first_ns <= other.last_ns || other.first_ns == other.last_ns ||
                !(own.states_start || other.states_start))
                continue;
            warn(fmt::format(
                "the logs do not overlap: '{}' begins {:.0f} s after '{}' has ended. If a file's start is "
                "wrong, set `time_offset` in [stream.{}]; its times then count from its own start",
                late, to_seconds(own.first_ns) - to_seconds(other.last_ns), early, own.states_start ? late : early));
            return;
        }
    }
}

void check_names_by_number(const std::vector<LogContents>& contents) {
    std::map<std::pair<std::string, std::string>, const LogContents*> first_logs;
    for (const LogContents& log : contents) {
        for (const auto& [variable, name] : log.names_by_number) {
            const LogContents& first = *first_logs.try_emplace({log.stream, variable}, &log).first->second;
            const std::string& first_name = first.names_by_number.at(variable);
            if (same_name(first_name, name)) continue;
            refuse("'{}' is '{}' in {}, but '{}' in {}: write the name in place of the number", printable(variable),
                   first_name, first.file, name, log.file);
        }
    }
}

}  // namespace cellflow
