#include "tasks/lib/summary/live_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "conversions/text.hpp"
#include "tasks/lib/bus/arrival_pace.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/bus/process_role.hpp"
#include "tasks/lib/engine/input_timing.hpp"
#include "tasks/lib/summary/stability.hpp"

namespace cellflow {

using namespace std::chrono_literals;

LivePoints::LivePoints(const std::filesystem::path& cell_file, Warn warn, std::function<bool()> is_interrupted)
    : cell_(cell_file), bus_(cell_.address()), warn_(std::move(warn)), is_interrupted_(std::move(is_interrupted)) {
    if (cell_->meters.empty())
        refuse("cell '{}' has no meter and no `point_variables`, so there is nothing to summarise", cell_->name);
    bus_.follow_health();
    bus_.listen_to({std::string(event_stream)});
    bus_.join();
}

const ReceivedFrame* LivePoints::step() {
    if (is_interrupted_()) fail("interrupted");
    const ReceivedFrame* received = bus_.next(20ms);
    if (received == nullptr) return nullptr;
    const Event& event = received->frame.event;
    if (event.result && event.mark && event.mark->id == awaited_id_) results_.push_back(*event.result);
    cell_.follow(*received);
    return received;
}

/// Returns once the tasks and any supervisor have reported afresh, or have had the time to do so.
void LivePoints::ask_processes() {
    std::vector<std::string> names = cell_->tasks();
    if (cell_.address().is_supervised()) names.push_back(process_name(ProcessRole::supervisor));
    const Instant deadline = Clock::now() + 1s;
    const auto has_answered = [&, ping = bus_.ping()](const std::string& name) {
        return bus_.peers().answered_ping(name) >= ping;
    };
    while (!std::ranges::all_of(names, has_answered) && Clock::now() < deadline) step();
}

std::vector<Mark> LivePoints::open_intervals() const {
    std::vector<Mark> marks;
    for (const auto& [name, report] : bus_.peers().reports()) {
        if (report.is_running(Clock::now()))
            marks.insert(marks.end(), report.health.open_intervals.begin(), report.health.open_intervals.end());
    }
    return marks;
}

std::vector<Alarm> LivePoints::current_alarms() const {
    std::vector<Alarm> alarms;
    for (const auto& [name, report] : bus_.peers().reports()) {
        if (report.is_running(Clock::now()))
            alarms.insert(alarms.end(), report.health.current_alarms.begin(), report.health.current_alarms.end());
    }
    return alarms;
}

/// The time of the newest row. If rows are slow or have stopped, and their times follow the computer's clock, the
/// present moment lies so much after that row.
Mark LivePoints::present_time() const {
    const Instant now = Clock::now();
    Mark newest;
    double least_age = HUGE_VAL;
    for (const auto& [name, report] : bus_.peers().reports()) {
        const double age = report.health.data_age_seconds + seconds_of(now - report.received);
        if (!report.is_running(now) || !report.health.data_time.time_ns || age >= least_age) continue;
        least_age = age;
        newest = report.health.data_time;
    }
    const bool follows_clock =
        newest.time_ns && !newest.replayed && std::abs(to_seconds(wall_clock_ns() - *newest.time_ns) - least_age) < 2;
    if (follows_clock && least_age > 1) *newest.time_ns += std::llround(least_age * 1e9);
    newest.time_is_old = newest.time_ns && !newest.replayed && !follows_clock && least_age > 2;
    return newest;
}

Mark LivePoints::begin(const std::string& name, std::optional<double> weight, std::int64_t duration_ns) {
    if (name.empty() || name.size() > 200 || printable(name) != name)
        refuse("an interval's name is from 1 to 200 printable characters");
    if (weight && !(*weight >= 0 && std::isfinite(*weight))) refuse("a weight cannot be negative");
    ask_processes();
    std::set<std::string> open_ids;
    for (const Mark& open : open_intervals()) {
        if (open.name == name)
            refuse("the interval '{0}' is open already; `cellflow mark CELL stop {0}` ends it", name);
        open_ids.insert(open.id);
    }
    if (open_ids.size() >= max_open_intervals)
        refuse("{} intervals are open already; stop some of them", open_ids.size());
    Mark mark = present_time();
    mark = {name,         fmt::format("{}-{}", bus_.id(), ++marks_),
            mark.time_ns, mark.replayed,
            duration_ns,  weight,
            false,        mark.time_is_old};
    awaited_id_ = mark.id;
    results_.clear();
    bus_.publish(Event{.kind = Event::Kind::interval_start, .subject = name, .mark = mark});
    ask_processes();
    for (const std::string& task : cell_->tasks()) {
        if (!bus_.peers().is_running(task, Clock::now()))
            warn_(fmt::format("task {} is not running, so its meters miss this interval", task));
    }
    return mark;
}

void LivePoints::start(const std::string& name, std::optional<double> weight) { begin(name, weight, 0); }

void LivePoints::publish_stop(const Mark& start, bool is_final) {
    const Mark now = present_time();
    bus_.publish(Event{.kind = Event::Kind::interval_stop,
                       .subject = start.name,
                       .mark = Mark{.name = start.name,
                                    .id = start.id,
                                    .time_ns = now.time_ns,
                                    .replayed = now.replayed,
                                    .is_final = is_final,
                                    .time_is_old = now.time_is_old}});
}

Clock::duration LivePoints::longest_wait_for_rows() const {
    std::int64_t longest_ns = 0;
    for (const CellMeter& meter : cell_->meters)
        longest_ns = std::max(longest_ns, meter.model->totals.max_age_ns + meter.clock_delay_ns);
    return std::chrono::nanoseconds(longest_lag_ns(*cell_)) +
           std::min<Clock::duration>(std::chrono::nanoseconds(longest_ns) * 5 / 2, 2min);
}

/// Returns whether no task has the interval open any more.
bool LivePoints::wait_for_tasks(const std::string& id, Clock::duration timeout) {
    for (const Instant deadline = Clock::now() + timeout; Clock::now() < deadline; step()) {
        ask_processes();
        if (std::ranges::count(open_intervals(), id, &Mark::id) == 0) return true;
    }
    return false;
}

IntervalSummary LivePoints::finish(const Mark& start) {
    publish_stop(start, false);
    // A meter needs its first row after the end. If that row does not come, the meter is told to go without it.
    if (!wait_for_tasks(start.id, longest_wait_for_rows())) {
        publish_stop(start, true);
        wait_for_tasks(start.id, 5s);
    }
    for (const CellMeter& meter : cell_->meters) {
        if (std::ranges::count(results_, meter.name, &IntervalResult::meter) > 0) continue;
        warn_(fmt::format(
            "{} has no result for '{}': its task was down or restarted, or a reload has changed its outputs. "
            "`cellflow summary` computes it from a recording",
            meter.name, start.name));
    }
    return summarise_interval(*cell_, start, results_);
}

IntervalSummary LivePoints::stop(const std::string& name) {
    ask_processes();
    const std::vector<Mark> open = open_intervals();
    const auto found = std::ranges::find(open, name, &Mark::name);
    if (found == open.end()) {
        const std::vector<std::string> all = names_of(open);
        const std::set<std::string> names(all.begin(), all.end());
        refuse("no interval '{}' is open{}", printable(name), suggestion(name, {names.begin(), names.end()}));
    }
    awaited_id_ = found->id;
    results_.clear();
    return finish(*found);
}

IntervalSummary LivePoints::take_point(const std::string& name, double seconds, std::optional<double> weight) {
    if (!(seconds >= 1e-6 && seconds <= 1e7)) refuse("a point must last longer than zero, and at most 100 days");
    const Mark start = begin(name, weight, std::llround(seconds * 1e9));
    std::optional<std::int64_t> first_ns = start.time_ns;
    std::optional<std::int64_t> last_ns = first_ns;
    Instant last_progress = Clock::now();
    try {
        // The first result shows that the end has been reached. A source that reports on change gives none by itself.
        while (results_.empty() && Clock::now() - last_progress < longest_wait_for_rows()) {
            step();
            const std::optional<std::int64_t> now_ns = present_time().time_ns;
            if (std::exchange(last_ns, now_ns) != now_ns) last_progress = Clock::now();
            if (!first_ns) first_ns = now_ns;
            if (now_ns && *now_ns - *first_ns > start.duration_ns + 1'000'000'000) break;
        }
    } catch (...) {
        publish_stop(start, true);
        bus_.drain([&] { bus_.next(); });
        throw;
    }
    return finish(start);
}

void LivePoints::wait_until_stable(const std::vector<std::string>& texts, double timeout_seconds, const Warn& show) {
    std::vector<StabilityCriterion> criteria;
    std::map<std::string, ArrivalPace> paces;
    std::set<std::string> streams = {std::string(event_stream)};
    for (const std::string& text : texts) streams.insert(criteria.emplace_back(text, *cell_).stream());
    ask_processes();
    bus_.listen_to(streams);
    const Instant began = Clock::now();
    Instant next_check = began;
    Instant next_message = began + 2s;
    for (std::vector<std::string> unmet = texts; !unmet.empty();) {
        const ReceivedFrame* received = step();
        const Instant now = Clock::now();
        if (received != nullptr && received->frame.rows() > 0) paces[received->stream].take(now);
        for (StabilityCriterion& criterion : criteria) {
            if (received != nullptr && received->stream == criterion.stream()) criterion.take(received->frame);
        }
        if (now < next_check) continue;
        next_check = now + 10ms;
        unmet.clear();
        const std::vector<Alarm> alarms = current_alarms();
        for (StabilityCriterion& criterion : criteria) {
            if (paces[criterion.stream()].has_stopped(now, longest_wait_for_rows(), 1h)) criterion.forget();
            if (std::string why = criterion.why_unmet(alarms); !why.empty()) unmet.push_back(std::move(why));
        }
        if (!unmet.empty() && seconds_of(now - began) > timeout_seconds)
            fail("not stable after {} s, so no point was taken: {}", timeout_seconds, joined(unmet, "; "));
        if (unmet.empty() || now < next_message) continue;
        next_message = now + 5s;
        for (const std::string& why : unmet) show("waiting for " + why);
    }
    bus_.listen_to({std::string(event_stream)});
}

}  // namespace cellflow
