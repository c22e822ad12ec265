#include "tasks/cli/health_rows.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/bus/health_query.hpp"

namespace cellflow::cli {

Rows link_rows(const std::vector<Health>& table) {
    using std::to_string;
    Rows rows = {{"LINK", "STATE", "RATE", "ERRORS", "MISSED", "ENDPOINT", "LAST ERROR"}};
    for (const LinkHealth& link : links_of(table)) {
        rows.push_back({link.name, std::string(name_of(link.state)), fmt::format("{:.1f}/s", link.rate),
                        to_string(link.errors), to_string(link.missed_polls), link.endpoint, link.last_error});
    }
    return rows;
}

Rows health_rows(const std::vector<Health>& table) {
    using std::to_string;
    Rows rows = {
        {"TASK", "STATE", "PID", "RESTARTS", "ROWS", "UNCERTAIN", "BAD", "LOST", "MALFORMED", "LAG", "SILENT INPUTS"}};
    for (const Health& each : table) {
        rows.push_back({each.name, std::string(name_of(each.state)), each.pid != 0 ? to_string(each.pid) : "-",
                        to_string(each.restarts), to_string(each.rows), to_string(each.uncertain_rows),
                        to_string(each.bad_rows), to_string(each.lost_frames), to_string(each.malformed_frames),
                        fmt::format("{:.1f} ms", each.lag_seconds * 1e3), joined(each.silent_inputs)});
    }
    return rows;
}

}  // namespace cellflow::cli
