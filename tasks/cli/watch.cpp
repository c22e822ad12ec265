#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "conversions/text.hpp"
#include "tasks/cli/health_rows.hpp"
#include "tasks/cli/screen.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/alarm_text.hpp"
#include "tasks/lib/display/cell_health.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/display/latest_samples.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

using namespace std::chrono_literals;
using Lines = std::vector<ScreenLine>;

constexpr std::string_view bold = "1";
constexpr std::string_view bold_green = "1;32";
constexpr std::string_view bold_yellow = "1;33";
constexpr std::string_view bold_red = "1;31";

/// If the terminal is too small for all values, it gets fewer. What is not good is always shown.
enum class Extent { all, meters, first_outputs };

std::string_view style_of(MeterState state) {
    if (state == MeterState::good) return "";
    return state == MeterState::uncertain || state == MeterState::waiting ? bold_yellow : bold_red;
}

/// The first row is the heading, and `styles` are for the others.
Lines table_lines(const Rows& rows, const std::vector<std::string_view>& styles) {
    Lines lines;
    std::istringstream text(in_columns(rows));
    for (std::string line; std::getline(text, line);)
        lines.push_back({line, lines.empty() ? bold : styles.at(lines.size() - 1)});
    return lines;
}

void add_table(Lines& lines, const Rows& rows, const std::vector<std::string_view>& styles) {
    if (styles.empty()) return;
    lines.emplace_back();
    std::ranges::move(table_lines(rows, styles), std::back_inserter(lines));
}

/// It is so wide that the columns do not move when a value gains a digit.
constexpr std::string_view value_heading = "VALUE      ";

std::string age_text(double seconds) { return std::isnan(seconds) ? "" : fmt::format("{:.1f} s", seconds); }

/// "10/s" while rows arrive, and "4.2 s ago" once they have stopped.
std::string pace_text(const MeterView& view) {
    if (view.rate > 0) return fmt::format("{:.{}f}/s", view.rate, view.rate < 9.95 ? 1 : 0);
    return std::isnan(view.age) ? "" : age_text(view.age) + " ago";
}

/// What is wrong with a meter and its totals, as lines that go beneath its values.
Lines notes_of(const MeterView& view, const Cell& cell) {
    Lines notes;
    if (!view.reasons.empty()) notes.push_back({printable("  ^ " + cause_text(view)), style_of(view.state), true});
    for (const MeterView::TotalView& total : view.totals) {
        if (total.is_good()) continue;
        notes.push_back({fmt::format("  ^ {} is {}", total.name, status_with_doubt(total.flags, total.doubt, cell)),
                         bold_yellow, true});
    }
    return notes;
}

/// The most important columns are on the left, where a narrow terminal does not cut them off.
void add_meters(Lines& lines, const std::vector<MeterView>& views, const Cell& cell, Extent extent) {
    Rows rows = {{"METER", "STATUS   ", "OUTPUT", std::string(value_heading), "UNIT", "ROWS"}};
    std::vector<std::string_view> styles;
    std::vector<std::size_t> last_rows;
    // The first line says that there is a replay. Only if some meters are live must the table say which are not.
    const bool is_mixed = !std::ranges::all_of(views, &MeterView::replayed);
    for (const MeterView& view : views) {
        for (const MeterView::Value& each : view.values) {
            const bool is_first = &each == view.values.data();
            const auto total = find_named(view.totals, each.name);
            if (extent == Extent::first_outputs && !is_first && !total) continue;
            rows.push_back({is_first ? view.meter->name + (view.replayed && is_mixed ? " (replay)" : "") : "",
                            std::string(is_first ? name_of(view.state) : ""), each.name,
                            total ? view.totals[*total].text() : each.text(), each.unit == "1" ? "" : each.unit,
                            is_first ? pace_text(view) : ""});
            styles.push_back(style_of(view.state));
        }
        last_rows.push_back(rows.size() - 1);
    }
    const Lines table = table_lines(rows, styles);
    lines.emplace_back();
    for (std::size_t row = 0, meter = 0; row < table.size(); ++row) {
        lines.push_back(table[row]);
        for (; meter < views.size() && last_rows[meter] == row; ++meter)
            std::ranges::move(notes_of(views[meter], cell), std::back_inserter(lines));
    }
}

void add_links(Lines& lines, const std::vector<Health>& health) {
    std::vector<std::string_view> styles;
    for (const LinkHealth& link : links_of(health))
        styles.push_back(link.state == LinkState::up ? "" : link.state >= LinkState::failing ? bold_red : bold_yellow);
    add_table(lines, link_rows(health), styles);
}

/// "orifice is running, with 2 restarts, 14 lost frames"; empty if there is nothing to say about the process.
std::string trouble_of(const Health& process) {
    std::vector<std::string> parts;
    for (const auto& [count, what] : {std::pair<std::uint64_t, const char*>(process.restarts, "restart"),
                                      {process.lost_frames, "lost frame"},
                                      {process.malformed_frames, "malformed frame"}}) {
        if (count > 0) parts.push_back(fmt::format("{} {}{}", count, what, count == 1 ? "" : "s"));
    }
    if (process.is_running() && parts.empty()) return "";
    return fmt::format("{} is {}{}{}", process.name, name_of(process.state), parts.empty() ? "" : ", with ",
                       joined(parts));
}

/// The healthy processes share one line. Each other process has its own.
void add_processes(Lines& lines, const std::vector<Health>& health) {
    std::size_t healthy = 0;
    for (const Health& each : health) {
        const std::string trouble = trouble_of(each);
        healthy += trouble.empty() ? 1 : 0;
        const bool is_down = !each.is_running() && each.state != ProcessState::starting;
        if (!trouble.empty()) lines.push_back({printable(trouble), is_down ? bold_red : bold_yellow, true});
    }
    if (healthy == 0) return;
    lines.push_back({healthy == health.size() ? fmt::format("All {} processes are running", healthy)
                                              : fmt::format("{} of {} processes are healthy", healthy, health.size())});
}

void add_measured(Lines& lines, const std::vector<SampleView>& views, Extent extent) {
    Rows rows = {{"MEASURED", "STATUS   ", std::string(value_heading), "UNIT", "AGE"}};
    std::vector<std::string_view> styles;
    for (const SampleView& view : views) {
        if (extent != Extent::all && view.state != MeterState::bad && view.state != MeterState::uncertain) continue;
        rows.push_back(
            {view.variable.name(), std::string(name_of(view.state)), view.text(), view.unit, age_text(view.age)});
        styles.push_back(style_of(view.state));
    }
    add_table(lines, rows, styles);
}

std::set<std::string> watched_streams(const Cell& cell) {
    std::set<std::string> streams = LatestResults::streams_of(cell);
    streams.merge(LatestSamples::measured_streams(cell));
    return streams;
}

Lines lines_of(const Cell& cell, const BusClient& bus, const LatestResults& latest, const LatestSamples& samples,
               Extent extent) {
    const Instant now = Clock::now();
    const std::vector<Health> health = health_table(bus.peers(), cell, now);
    const std::vector<MeterView> views = latest.views(cell, health, now);
    const CellAlarms alarms = cell_alarms(bus.peers(), health, now, wall_clock_ns());
    const bool is_connected = now - bus.handshake().hub_heard() <= heartbeat_timeout;
    const auto [state, sentence] = cell_health(cell, is_connected, alarms, views);
    Lines lines = {
        {printable(cell.name + ": " + sentence), state == MeterState::good ? bold_green : style_of(state), true}};
    if (is_connected) {
        for (const Alarm& alarm : alarms.current)
            lines.push_back({alarm_line(alarm, cell), alarm.is_warning ? bold_yellow : bold_red, true});
        add_processes(lines, health);
        if (const std::string page = page_address(bus.peers(), now); !page.empty())
            lines.push_back({"The page is at " + page});
    }
    add_meters(lines, views, cell, extent);
    add_links(lines, health);
    add_measured(lines, samples.measured_views(cell, now), extent);
    return lines;
}

int watch(const Arguments& arguments) {
    std::uint64_t remaining =
        arguments.has("--count") ? arguments.whole_number("--count", 1, 1'000'000'000) : UINT64_MAX;
    catch_signals();
    RunningCell cell(arguments["CELL"]);
    BusClient bus(cell.address());
    bus.follow_health();
    bus.listen_to(watched_streams(*cell));
    bus.join();
    bus.ping();
    const Screen screen;
    const Clock::duration period = screen.is_terminal() ? 250ms : 1000ms;
    LatestResults latest;
    LatestSamples samples;
    for (auto due = Clock::now() + period; !stop_requested() && !take_reload_request() && remaining > 0;) {
        if (const ReceivedFrame* received = bus.next(50ms)) {
            if (cell->find(received->stream) != nullptr) {
                latest.take(*received, Clock::now());
            } else {
                samples.take(*received, *cell, Clock::now());
            }
            if (cell.follow(*received)) bus.listen_to(watched_streams(*cell));
        }
        if (Clock::now() < due) continue;
        latest.take_reports(bus.peers());
        Lines lines;
        for (const Extent extent : {Extent::all, Extent::meters, Extent::first_outputs}) {
            lines = lines_of(*cell, bus, latest, samples, extent);
            if (screen.has_room_for(lines)) break;
        }
        screen.show(lines);
        due = Clock::now() + period;
        --remaining;
    }
    return 0;
}

}  // namespace

Subcommand watch_subcommand() {
    return {"watch",
            "The cell's health, and a live table of each meter's outputs and status",
            {cell_parameter(), {"-n,--count", "end after this many tables", "N"}},
            {"cellflow watch cell.toml", "cellflow watch cell.toml -n 1 | grep intake"},
            watch};
}

}  // namespace cellflow::cli
