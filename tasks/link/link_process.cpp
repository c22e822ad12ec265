#include "tasks/link/link_process.hpp"

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/bus_client.hpp"
#include "tasks/lib/bus/startup_info.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/log.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/link/link_monitor.hpp"
#include "tasks/link/link_thread.hpp"
#include "tasks/link/sink_feed.hpp"
#include "tasks/link/sink_writer.hpp"
#include "tasks/link/source_reader.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// One source or sink, as the bus's thread knows it.
struct RunningLink {
    std::shared_ptr<const Link> link;
    LinkMonitor monitor;
    Frame frame;  ///< of a source: its columns, and the rows that are not yet published
    std::int64_t last_time_ns = 0;
    std::int64_t source_clock_lead_ns = 0;
};

class LinkProcess {
public:
    LinkProcess(RunningCell cell, const std::string& name)
        : cell_(std::move(cell)),
          name_(name),
          bus_(cell_.address(), name),
          clock_offset_ns_(startup_info() ? startup_info()->clock_offset_ns : wall_clock_offset_ns()) {
        bus_.before_report = [this] { update_health(); };
        bus_.listen_to({std::string(event_stream)});
    }

    void run() {
        // An instrument is not read before the hub can take its rows.
        while (!stop_requested() && !bus_.is_synchronised()) {
            if (const ReceivedFrame* received = bus_.next()) cell_.follow(*received);
            bus_.warn_if_hub_is_silent();
        }
        bus_.wake_on(thread_.descriptor());
        for (adopt_cell(); !stop_requested() && !links_.empty();) step();
        bus_.wake_on(-1);
        bus_.leave();
    }

private:
    void step() {
        const bool is_sink = role_of(name_) == ProcessRole::sink;
        const ReceivedFrame* received = bus_.next(is_sink || !is_ready() ? 100ms : heartbeat_period);
        const Instant now = Clock::now();
        if (received != nullptr && is_sink) feed_.take(*received, now);
        if (received != nullptr && cell_.follow(*received)) adopt_cell();
        if (is_sink && now - bus_.handshake().hub_heard() < 3 * heartbeat_period) feed_.note_cell_is_alive(now);
        take_reports(now);
        bus_.warn_if_hub_is_silent();

        // Whoever waits for "ready" may then use the connection at once. A dead instrument must not delay the cell.
        const auto has_tried = [](const RunningLink& each) { return each.monitor.has_tried_to_connect(); };
        if (is_ready() || !bus_.is_synchronised() || (now - adopted_ < 1s && !std::ranges::all_of(links_, has_tried)))
            return;
        bus_.health().cell_fingerprint = cell_.fingerprint();
        bus_.announce_when_ready();
    }

    bool is_ready() { return bus_.health().cell_fingerprint == cell_.fingerprint(); }

    /// Adds the link to `links_`, and returns it. If one of `old` has the same definition, that one goes on instead.
    template <typename Kind>
    std::shared_ptr<const Kind> keep_or_add(const std::shared_ptr<const Kind>& link, std::vector<RunningLink>& old) {
        const auto is_same = [&](const RunningLink& each) {
            return each.link && each.link->name == link->name && each.link->definition == link->definition;
        };
        const auto found = std::ranges::find_if(old, is_same);
        links_.push_back(found != old.end()
                             ? std::move(*found)
                             : RunningLink{link, {*link, link->type->name, std::is_same_v<Kind, SourceLink>}});
        has_changed_ |= found == old.end();
        return std::static_pointer_cast<const Kind>(links_.back().link);
    }

    void adopt_cell() {
        adopted_ = Clock::now();
        std::vector<RunningLink> old = std::exchange(links_, {});
        has_changed_ = false;
        std::vector<std::shared_ptr<const SourceLink>> sources;
        for (const auto& source : cell_->sources) {
            if (source->process == name_) sources.push_back(keep_or_add(source, old));
        }
        if (!sources.empty() && (has_changed_ || sources.size() != old.size()))
            thread_.assign(
                [this, sources](SystemPort& port) { return std::make_unique<SourceReader>(sources, port, attempt_); });
        for (const auto& each : cell_->sinks) {
            if (each->process != name_) continue;
            const std::shared_ptr<const SinkLink> sink = keep_or_add(each, old);
            std::set<std::string> streams = feed_.adopt(cell_.shared(), *sink);
            streams.emplace(event_stream);
            bus_.listen_to(streams);
            const TakeSnapshot take_snapshot = [this, sink] { return feed_.snapshot(*sink, Clock::now()); };
            if (has_changed_)
                thread_.assign(
                    [=, this](SystemPort&) { return std::make_unique<SinkWriter>(sink, take_snapshot, attempt_); });
        }
    }

    /// The thread that connects cannot report while it waits. So this one reports the failure, once a second.
    void report_overdue_connection(Instant now, std::vector<LinkReport>& reports) {
        if (attempt_.age(now) < 3s || now - last_overdue_report_ < 1s) return;
        last_overdue_report_ = now;
        for (const RunningLink& each : links_) {
            LinkReport& report = reports.emplace_back(LinkReport{each.link, LinkState::down, now});
            report.error = "the host, or the name server, does not answer";
            if (role_of(name_) == ProcessRole::sink) continue;
            report.samples.assign(static_cast<const SourceLink&>(*each.link).variables.size(),
                                  {no_value, flag::missing});
        }
    }

    void take_reports(Instant now) {
        std::vector<LinkReport> reports = thread_.take_reports();
        report_overdue_connection(now, reports);
        for (const LinkReport& report : reports) {
            // A row that was read with the settings from before a reload is dropped.
            const auto running = std::ranges::find(links_, report.link, &RunningLink::link);
            if (running == links_.end()) continue;
            running->monitor.take(report, now);
            if (!report.samples.empty()) add_row(*running, report);
            if (!report.error.empty()) update_alarms(now);
        }
        for (RunningLink& each : links_) {
            if (each.frame.rows() > 0) publish(each);
        }
    }

    void add_row(RunningLink& running, const LinkReport& report) {
        const auto& source = static_cast<const SourceLink&>(*running.link);
        Frame& frame = running.frame;
        for (std::size_t v = frame.columns.size(); v < source.variables.size(); ++v)
            frame.columns.push_back({source.variables[v].name, source.variables[v].unit});
        const std::int64_t own_time_ns =
            std::chrono::nanoseconds(report.time.time_since_epoch()).count() + clock_offset_ns_;
        // A row with no stated time, such as one for a failure, stays on the clock of the rows that have one.
        if (report.stated_time_ns) running.source_clock_lead_ns = *report.stated_time_ns - own_time_ns;
        running.last_time_ns = frame.time_ns.emplace_back(report.stated_time_ns.value_or(
            std::max(own_time_ns + running.source_clock_lead_ns, running.last_time_ns + 1000)));
        Flags all_flags = 0;
        for (std::size_t v = 0; v < frame.columns.size(); ++v) {
            frame.columns[v].values.push_back(report.samples[v].value);
            all_flags |= frame.columns[v].flags.emplace_back(report.samples[v].flags);
        }
        ++bus_.health().rows;
        if (quality_of(all_flags) == Quality::bad) ++bus_.health().bad_rows;
        if (quality_of(all_flags) == Quality::uncertain) ++bus_.health().uncertain_rows;
        if (frame.rows() * frame.columns.size() >= 100'000) publish(running);
    }

    void publish(RunningLink& running) {
        Frame& frame = running.frame;
        frame.dates = true;
        frame.sequence = ++sequences_[running.link->name];
        for (Column& column : frame.columns) {
            if (std::ranges::count(column.flags, 0U) == std::ssize(column.flags)) column.flags.clear();
        }
        bus_.publish(running.link->name, frame);
        frame.time_ns.clear();
        for (Column& column : frame.columns) {
            column.values.clear();
            column.flags.clear();
        }
    }

    void update_alarms(Instant now) {
        std::vector<Alarm> alarms;
        for (const RunningLink& each : links_) {
            if (std::optional<Alarm> alarm = each.monitor.alarm(now)) alarms.push_back(std::move(*alarm));
        }
        bus_.set_alarm_conditions(std::move(alarms));
    }

    void update_health() {
        const Instant now = Clock::now();
        update_alarms(now);
        bus_.health().links.clear();
        for (RunningLink& each : links_) bus_.health().links.push_back(each.monitor.health(now));
    }

    RunningCell cell_;
    std::string name_;
    BusClient bus_;
    std::int64_t clock_offset_ns_;
    std::vector<RunningLink> links_;
    bool has_changed_ = false;
    std::map<std::string, std::uint64_t> sequences_;
    Instant adopted_;
    SinkFeed feed_;
    ConnectionAttempt attempt_;
    Instant last_overdue_report_;
    LinkThread thread_;  ///< last, so that it ends before what it uses
};

}  // namespace

void run_link(const std::filesystem::path& cell_file, const std::string& name) {
    catch_signals();
    std::signal(SIGPIPE, SIG_IGN);  // a broken connection is an error of one write
    log::name_process(name);
    RunningCell cell(cell_file);
    print_warnings(*cell);
    const std::vector<std::string> names = cell->link_processes();
    if (std::ranges::count(names, name) == 0)
        refuse("cell '{}' has no process '{}'{}", cell->name, printable(name), suggestion(name, names));
    LinkProcess(std::move(cell), name).run();
}

}  // namespace cellflow
