#include "conversions/time_zone.hpp"

#include <cctz/time_zone.h>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {

struct TimeZone::Rules {
    cctz::time_zone zone;
};

TimeZone::TimeZone(const std::string& name) {
    // A path or "localtime" would make a result depend on the machine that computes it.
    const bool is_name =
        !name.empty() && name[0] != '/' && name.find_first_of(".:") == name.npos && name != "localtime";
    Rules rules;
    if (!is_name || !cctz::load_time_zone(name, &rules.zone)) {
        refuse("there is no time zone '{}': expected a name such as \"Europe/Berlin\" or \"America/Detroit\"",
               printable(name));
    }
    rules_ = std::make_shared<const Rules>(rules);
}

std::optional<TimeZone::Candidates> TimeZone::to_utc(std::int64_t local_ns) const {
    const std::chrono::nanoseconds local(local_ns);
    const auto seconds = std::chrono::floor<std::chrono::seconds>(local);
    const cctz::time_zone::civil_lookup found = rules_->zone.lookup(cctz::civil_second(1970) + seconds.count());
    if (found.kind == cctz::time_zone::civil_lookup::SKIPPED) return std::nullopt;
    const auto with_fraction = [&](auto utc) { return (utc.time_since_epoch() + (local - seconds)).count(); };
    return Candidates{with_fraction(found.pre), with_fraction(found.post)};
}

std::int64_t TimeZone::utc_offset_ns(std::int64_t utc_ns) const {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(std::chrono::nanoseconds(utc_ns));
    return std::int64_t{1'000'000'000} * rules_->zone.lookup(cctz::time_point<cctz::seconds>(seconds)).offset;
}

}  // namespace cellflow
