#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "conversions/text.hpp"
#include "tasks/cli/health_rows.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/alarm_text.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/display/latest_results.hpp"
#include "tasks/lib/display/latest_samples.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

using namespace std::chrono_literals;

struct Line {
    std::string text;
    std::string_view style;  ///< an ANSI code, or none
};

constexpr std::string_view bold_yellow = "1;33";
constexpr std::string_view bold_red = "1;31";

std::string_view style_of(MeterState state) {
    if (state == MeterState::good) return "";
    return state == MeterState::uncertain || state == MeterState::waiting ? bold_yellow : bold_red;
}

std::string_view style_of(ProcessState state) {
    if (state == ProcessState::running) return "";
    return state == ProcessState::starting ? bold_yellow : bold_red;
}

void add_table(std::vector<Line>& lines, const Rows& rows, const std::vector<std::string_view>& styles) {
    std::istringstream text(in_columns(rows));
    for (const std::string_view style : styles) std::getline(text, lines.emplace_back(Line{"", style}).text);
}

/// The most important columns are on the left, where a narrow terminal does not cut them off.
void add_meters(std::vector<Line>& lines, const std::vector<MeterView>& views) {
    Rows rows = {{"METER", "STATUS", "OUTPUT", "       VALUE", "UNIT", "AGE", "RATE"}};
    std::vector<std::string_view> styles = {"1"};
    for (const MeterView& view : views) {
        for (const MeterView::Value& each : view.values) {
            const bool first = &each == view.values.data();
            const auto total = find_named(view.totals, each.name);
            const double number = total ? view.totals[*total].value : each.value;
            const std::string value = std::isnan(number) ? "-" : fmt::format("{:#.6g}", number);
            rows.push_back(
                {first ? view.meter->name + (view.replayed ? " (replay)" : "") : "",
                 std::string(first ? name_of(view.state) : ""), each.name, fmt::format("{:>12}", value),
                 each.unit == "1" ? "" : each.unit,
                 first && !std::isnan(view.age) ? fmt::format("{:.1f} s", view.age) : "",
                 first && view.rate > 0 ? fmt::format("{:.{}f}/s", view.rate, view.rate < 9.95 ? 1 : 0) : ""});
            styles.push_back(style_of(view.state));
        }
        for (const MeterView::TotalView& total : view.totals) {
            if (total_status(total.flags) == name_of(Quality::good)) continue;
            rows.push_back({"", fmt::format("^ {} is {}", total.name, status_with_doubt(total.flags, total.doubt))});
            styles.push_back(bold_yellow);
        }
        if (view.reasons.empty()) continue;
        const std::string advice = view.suspects.empty() ? "" : "; check " + joined(view.suspects);
        rows.push_back({"", "^ " + joined(view.reasons, " ") + advice});
        styles.push_back(style_of(view.state));
    }
    add_table(lines, rows, styles);
}

void add_links(std::vector<Line>& lines, const std::vector<Health>& health) {
    std::vector<std::string_view> styles = {"1"};
    for (const LinkHealth& link : links_of(health))
        styles.push_back(link.state == LinkState::up ? "" : link.state >= LinkState::failing ? bold_red : bold_yellow);
    if (styles.size() == 1) return;
    lines.emplace_back();
    add_table(lines, link_rows(health), styles);
}

void add_measured(std::vector<Line>& lines, const std::vector<SampleView>& views) {
    Rows rows = {{"MEASURED", "STATUS", "       VALUE", "UNIT", "AGE"}};
    std::vector<std::string_view> styles = {"1"};
    for (const SampleView& view : views) {
        rows.push_back({view.variable.name() + (view.replayed ? " (replay)" : ""), std::string(name_of(view.state)),
                        fmt::format("{:>12}", std::isnan(view.value) ? "-" : fmt::format("{:#.6g}", view.value)),
                        view.unit, std::isnan(view.age) ? "" : fmt::format("{:.1f} s", view.age)});
        styles.push_back(style_of(view.state));
    }
    lines.emplace_back();
    add_table(lines, rows, styles);
}

std::set<std::string> watched_streams(const Cell& cell) {
    std::set<std::string> streams = LatestResults::streams_of(cell);
    streams.merge(LatestSamples::measured_streams(cell));
    return streams;
}

std::vector<Line> screen_of(const Cell& cell, const BusClient& bus, const LatestResults& latest,
                            const LatestSamples& samples) {
    const Instant now = Clock::now();
    const std::vector<Health> health = health_table(bus.peers(), cell, now);
    const std::vector<MeterView> views = latest.views(cell, health, now);
    const auto good = std::ranges::count(views, MeterState::good, &MeterView::state);
    std::vector<Line> lines = {{fmt::format("cell {}: {} of {} meters good", cell.name, good, views.size()),
                                good == std::ssize(views) ? "1;32" : bold_yellow}};
    const CellAlarms alarms = cell_alarms(bus.peers(), health, now, wall_clock_ns());
    if (!alarms.current.empty()) {
        lines[0] = {fmt::format("{}; {} alarms or warnings", lines[0].text, alarms.current.size()),
                    alarms.is_alarmed() ? bold_red : bold_yellow};
    }
    if (now - bus.handshake().hub_heard() > heartbeat_timeout) {
        lines[0] = {fmt::format("cell {} is gone: its hub does not answer", cell.name), bold_red};
    }
    if (const std::string page = page_address(bus.peers(), now); !page.empty()) lines.push_back({"page: " + page});
    for (const Alarm& alarm : alarms.current)
        lines.push_back({alarm_line(alarm), alarm.is_warning ? bold_yellow : bold_red});
    lines.emplace_back();
    add_meters(lines, views);
    add_links(lines, health);
    lines.emplace_back();
    std::vector<std::string_view> styles = {"1"};
    for (const Health& each : health) styles.push_back(style_of(each.state));
    add_table(lines, health_rows(health), styles);
    add_measured(lines, samples.measured_views(cell, now));
    return lines;
}

/// Standard output: a terminal, whose screen is redrawn in place, or anything else, which gets plain lines.
class Display {
public:
    Display() {
        if (terminal_) print_now("\x1b[?1049h\x1b[?25l");  // the alternate screen, with no cursor
    }
    ~Display() {
        if (terminal_) std::fputs("\x1b[?25h\x1b[?1049l", stdout);
    }

    Clock::duration period() const { return terminal_ ? 250ms : 1000ms; }

    void show(std::vector<Line> lines) const {
        std::string text;
        if (!terminal_) {
            for (const Line& line : lines) text += line.text + "\n";
            return print_now(text + "\n");
        }
        winsize size{};
        if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0) size = {24, 80};
        if (lines.size() > size.ws_row) {
            const Line notice{fmt::format("({} more lines)", lines.size() - size.ws_row + 1)};
            lines.resize(size.ws_row);
            lines.back() = notice;
        }
        for (Line& line : lines) {
            if (!text.empty()) text += "\n";
            const bool styled = colour_ && !line.style.empty();
            text += "\x1b[2K" + (styled ? fmt::format("\x1b[{}m{}\x1b[0m", line.style, cut(line.text, size.ws_col - 1))
                                        : cut(line.text, size.ws_col - 1));
        }
        print_now("\x1b[H" + text + "\x1b[J");
    }

private:
    static std::string cut(const std::string& text, std::size_t width) {
        if (width_of(text) <= width) return text;
        std::size_t end = 0;
        while (width_of({text.data(), end + 1}) < width) ++end;
        return text.substr(0, end) + "…";
    }

    static bool is_set(const char* variable, std::string_view unless = "") {
        const char* value = std::getenv(variable);
        return value != nullptr && *value != 0 && value != unless;
    }

    bool terminal_ = isatty(STDOUT_FILENO) != 0 && is_set("TERM", "dumb");
    bool colour_ = !is_set("NO_COLOR");
};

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
    const Display display;
    LatestResults latest;
    LatestSamples samples;
    for (auto due = Clock::now() + display.period(); !stop_requested() && !take_reload_request() && remaining > 0;) {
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
        display.show(screen_of(*cell, bus, latest, samples));
        due = Clock::now() + display.period();
        --remaining;
    }
    return 0;
}

}  // namespace

Subcommand watch_subcommand() {
    return {"watch",
            "A live table of each meter's outputs and status, and of the tasks' health",
            {cell_parameter(), {"-n,--count", "end after this many tables", "N"}},
            {"cellflow watch cell.toml", "cellflow watch cell.toml -n 1 | grep intake"},
            watch};
}

}  // namespace cellflow::cli
