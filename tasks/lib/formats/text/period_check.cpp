#include "tasks/lib/formats/text/period_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "conversions/noticeable_error.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/time_columns.hpp"

namespace cellflow {

/// How far the column stays ahead in all of these rows. After a stall, the rows that waited come at once, and the
/// column's lead goes again.
std::int64_t PeriodCheck::lasting_lead_ns(std::span<const std::int64_t> logged_ns,
                                          std::span<const std::int64_t> time_ns) const {
    std::int64_t least_ns = latest_time_ns;
    for (std::size_t row = 0; row < logged_ns.size(); ++row) {
        if (logged_ns[row] == no_time || time_ns[row] == no_time || logged_ns[row] < logged_ns[0]) continue;
        least_ns =
            std::min(least_ns, shifted(shifted(logged_ns[row], -*zero_ns_), -shifted(time_ns[row], outages_ns_)));
    }
    return least_ns;
}

std::size_t PeriodCheck::take(std::span<const std::int64_t> logged_ns, std::span<std::int64_t> time_ns) {
    std::size_t agreeing_rows = 0;
    for (std::size_t row = 0; row < time_ns.size(); ++row) {
        if (time_ns[row] == no_time) return time_ns.size();  // the period has run out of range
        const bool is_logged = logged_ns[row] != no_time;
        if (is_logged && !zero_ns_) zero_ns_ = shifted(logged_ns[row], -(first_ns_ = time_ns[row]));
        const std::int64_t before_ns = timeline_.accepted_ns();
        const bool is_suspect = is_logged && !timeline_.take(logged_ns[row]).own;
        const bool comes_back =
            row + 1 < time_ns.size() && logged_ns[row + 1] != no_time && logged_ns[row + 1] < logged_ns[row];
        if (is_suspect && !comes_back && Timeline::is_outage(logged_ns[row] - before_ns, timeline_.usual_ns())) {
            const std::int64_t outage_ns = lasting_lead_ns(logged_ns.subspan(row), time_ns.subspan(row));
            if (outage_ns > Timeline::least_clock_step_ns) outages_ns_ = shifted(outages_ns_, outage_ns);
        }
        time_ns[row] = shifted(time_ns[row], outages_ns_);
        // The column may be coarse by one of its steps, and each of the two clocks may drift a little.
        const double allowed = to_seconds(Timeline::least_clock_step_ns) +
                               std::min(to_seconds(timeline_.usual_ns()), 60.0) +
                               noticeable_error / 2 * to_seconds(time_ns[row] - first_ns_);
        const auto lead = [&] { return to_seconds(shifted(shifted(logged_ns[row], -*zero_ns_), -time_ns[row])); };
        if (!is_logged || timeline_.usual_ns() == 0 || std::abs(lead()) <= allowed) {
            agreeing_rows = row + 1;
            agreed_ns_ = time_ns[row];
        }
    }
    // One wild time, or a stall in the last of these rows, is no disagreement.
    constexpr std::int64_t longest_stall_ns = 5 * Timeline::least_clock_step_ns;
    const std::int64_t brief_ns = std::max(longest_stall_ns, 2 * std::min(timeline_.usual_ns(), latest_time_ns));
    if (time_ns.empty() || time_ns.back() - agreed_ns_ <= brief_ns) return time_ns.size();
    if (!std::exchange(has_warned_, true)) {
        warn_(fmt::format(
            R"({}: from {:.6g} s on, its time column disagrees with `period` in [stream.{}], so those rows )"
            R"(are uncertain. Correct or remove `period`; or, to ignore the column, set time = "none" there)",
            file_, to_seconds(time_ns[agreeing_rows]), stream_));
    }
    return agreeing_rows;
}

}  // namespace cellflow
