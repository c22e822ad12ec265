#include "tasks/lib/display/doubt_text.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/text.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/engine/doubt.hpp"

namespace cellflow {

std::string status_text(Flags flags) {
    std::vector<std::string> words = reason_names(flags);
    words.emplace(words.begin(), name_of(quality_of(flags)));
    return joined(words, " ");
}

std::string share_text(double share) {
    if (!std::isfinite(share)) return "an unknown share";
    const double per_cent = 100 * share;
    if (per_cent > 999) return "over 999 %";
    if (per_cent < 1e-4) return "under 0.0001 %";
    // A doubt is only an estimate, so it is rounded first, and gets no zero at its end.
    return value_text(std::stod(number_text(per_cent, {.digits = 2})), "%");
}

std::string status_with_doubt(Flags flags, const Doubt& doubt, const Cell& cell) {
    if (quality_of(flags) != Quality::uncertain || doubt.causes.empty()) return status_text(flags);
    constexpr std::size_t most_causes = 3;
    std::vector<std::string> causes;
    for (const DoubtCause& each : doubt.causes) {
        // The causes come with the largest first. One that is less than a twentieth of it would only distract.
        if (causes.size() == most_causes || each.amount < doubt.causes[0].amount / 20) break;
        const double share = share_of(each.amount, doubt);
        causes.push_back(printable(each.name) + (std::isfinite(share) ? " " + share_text(share) : "") +
                         (each.first_ns ? ", from " + moment_text(*each.first_ns, cell) : ""));
    }
    return fmt::format("uncertain: {} in doubt ({})", share_text(share_of(doubt)), joined(causes, "; "));
}

Json& set_doubt(Json& json, const Doubt& doubt) {
    Json causes = Json::list();
    for (const DoubtCause& each : doubt.causes) {
        causes.add(Json::object()
                       .set("cause", each.name)
                       .set("doubt", share_of(each.amount, doubt))
                       .set("seconds", each.seconds)
                       .set("first", each.first_ns ? to_seconds(*each.first_ns) : no_value));
    }
    return json.set("doubt", share_of(doubt)).set("causes", causes);
}

}  // namespace cellflow
