#include "tasks/lib/formats/channels/channel_file.hpp"

#include <algorithm>

#include "conversions/text.hpp"
#include "conversions/time_zone.hpp"
#include "tasks/lib/formats/text/encoding.hpp"

namespace cellflow {

std::string label_in(std::string_view bytes) {
    return printable(trimmed(as_utf8(bytes.substr(0, std::min(bytes.find('\0'), longest_name / 4)))));
}

std::optional<LogStart> start_of(const ChannelFile& file, const StreamSettings& settings) {
    if (!file.start || !file.start->has_unknown_zone) return file.start;
    if (settings.utc_offset_ns) return LogStart{shifted(file.start->time_ns, -*settings.utc_offset_ns)};
    if (settings.time_zone.empty()) return file.start;
    const auto utc = TimeZone(settings.time_zone).to_utc(file.start->time_ns);
    if (!utc || utc->earlier_ns != utc->later_ns)
        refuse("{} began in the hour in which daylight saving begins or ends: set `utc_offset` in place of `time_zone`",
               file.name);
    return LogStart{utc->earlier_ns};
}

}  // namespace cellflow
