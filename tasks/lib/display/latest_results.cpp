#include "tasks/lib/display/latest_results.hpp"

#include <algorithm>

#include "conversions/text.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow {
namespace {

using namespace std::chrono_literals;

/// The variable behind the input that a reason such as "stale:pressure" names.
std::string suspect_in(const std::string& reason, const Model& model) {
    const std::size_t colon = reason.find(':');
    if (colon == reason.npos) return "";
    const auto index = find_named(model.inputs.readings, reason.substr(colon + 1));
    return index && model.inputs.readings[*index].source ? model.inputs.readings[*index].source->name() : "";
}

}  // namespace

MeterState meter_state_of(Quality quality) {
    if (quality == Quality::good) return MeterState::good;
    return quality == Quality::uncertain ? MeterState::uncertain : MeterState::bad;
}

std::string_view name_of(MeterState state) {
    constexpr std::string_view names[] = {"good", "uncertain", "bad", "stale", "waiting"};
    return names[static_cast<std::size_t>(state)];
}

std::set<std::string> LatestResults::streams_of(const Cell& cell) {
    std::set<std::string> streams{std::string(event_stream)};
    for (const CellMeter& meter : cell.meters) streams.insert(meter.name);
    return streams;
}

void LatestResults::take(const ReceivedFrame& received, Instant now) {
    const Frame& frame = received.frame;
    if (frame.rows() == 0) {
        if (const auto known = latest_.find(received.stream); known != latest_.end()) known->second.ended |= frame.end;
        return;
    }
    Latest& latest = latest_[received.stream];
    if (latest.ended) latest.pace.end();
    latest.pace.take(now);
    latest.replayed = frame.replayed;
    if (has_totals(frame.columns)) take_totals(received, now);
    const std::size_t row = frame.rows() - 1;
    latest.values.resize(frame.columns.size());
    for (std::size_t k = 0; k < frame.columns.size(); ++k) {
        const Column& column = frame.columns[k];
        MeterView::Value& shown = latest.values[k];
        if (shown.name != column.name || shown.unit != column.unit) shown = {column.name, column.unit};
        shown.value = column.values[row];
        if (!column.is_total) shown.scatter.take(shown.value);
    }
    latest.flags = row_flags(frame, row);
    latest.reasons = latest.flags != 0 ? row_reasons_with_limits(frame, row) : std::vector<std::string>{};
    latest.time_ns = frame.time_ns[row];
    latest.ended = frame.end;
    latest.arrived = now;
    latest.rows += frame.rows();
    if (latest.counts.empty() || now - latest.counts.back().first > 250ms) latest.counts.emplace_back(now, latest.rows);
    while (latest.counts.size() > 2 && now - latest.counts.front().first > 3s) latest.counts.pop_front();
}

bool LatestResults::is_current(const CellMeter& meter, Instant now) const {
    const auto found = latest_.find(meter.name);
    if (found == latest_.end() || found->second.ended) return false;
    const Model& model = *meter.model;
    const std::chrono::nanoseconds max_age(model.inputs.readings[model.trigger].max_age_ns);
    // A source that reports on change may be silent for long, and its last value still holds.
    if (model.totals.integration == Integration::hold &&
        now - found->second.arrived <= std::chrono::nanoseconds(model.totals.max_gap_ns.value_or(max_age.count())))
        return true;
    // A display cannot judge less than half a second.
    const Clock::duration at_first = std::max<Clock::duration>(max_age, 500ms);
    return !found->second.pace.has_stopped(now, std::min<Clock::duration>(at_first, 1500ms), at_first);
}

void LatestResults::take_totals(const ReceivedFrame& received, Instant now) {
    const Frame& frame = received.frame;
    KnownTotals& known = totals_[received.stream];
    if (known.replayed != frame.replayed) known = {};
    std::vector<Total> totals;
    for (const Column& column : frame.columns) {
        if (!column.is_total) continue;
        std::size_t end = frame.rows();
        while (end > 0 && std::isnan(column.values[end - 1])) --end;
        if (end > 0)
            totals.push_back({column.name, column.unit, column.values[end - 1], column.flags_at(frame.rows() - 1)});
        // A bad row has no value, so the last value stays. But the row has the total's newest status.
        if (const auto old = find_named(known.totals, column.name))
            known.totals[*old].flags = column.flags_at(frame.rows() - 1);
    }
    if (!totals.empty()) known = {std::move(totals), false, frame.replayed, now};
}

void LatestResults::take_reports(const Peers& peers) {
    for (const auto& [task, report] : peers.reports()) {
        for (const MeterTotals& each : report.health.totals) {
            if (report.health.is_running() || !reported_.contains(each.meter)) reported_[each.meter] = each;
            KnownTotals& known = totals_[each.meter];
            // The supervisor repeats the last report of a dead task, which may be older than the task's last row.
            const bool is_newer = report.health.is_running() ? report.received > known.received : known.totals.empty();
            if (is_newer) known = {each.totals, true, each.replayed, report.received};
        }
    }
}

void LatestResults::add_totals(MeterView& view) const {
    const auto found = totals_.find(view.meter->name);
    const KnownTotals none;
    const KnownTotals& known = found != totals_.end() ? found->second : none;
    if (!known.totals.empty()) view.replayed = known.replayed;
    for (const Output& output : view.meter->model->outputs) {
        if (!output.is_total()) continue;
        MeterView::TotalView& shown = view.totals.emplace_back(MeterView::TotalView{{output.name, output.unit_text}});
        const auto index = find_named(known.totals, output.name);
        if (!index) continue;
        const Total& total = known.totals[*index];
        shown.value = known.is_si                      ? output.unit.from_si(total.value)
                      : total.unit == output.unit_text ? total.value
                                                       : no_value;
        shown.flags = total.flags & ~flag::bad_bits;
        const auto reported = reported_.find(view.meter->name);
        if (reported == reported_.end() || reported->second.replayed != known.replayed) continue;
        if (const auto own = find_named(reported->second.totals, output.name))
            shown.doubt = reported->second.totals[*own].doubt;
    }
}

MeterView LatestResults::view_of(const CellMeter& meter, const Health* task, Instant now) const {
    MeterView view{.meter = &meter};
    const bool task_runs = task != nullptr && task->is_running();
    const auto found = latest_.find(meter.name);
    if (found != latest_.end()) {
        const Latest& latest = found->second;
        view.state = MeterState::stale;
        view.age = seconds_of(now - latest.arrived);
        view.replayed = latest.replayed;
        view.time = to_seconds(latest.time_ns);
        const bool task_is_down = task != nullptr && !task_runs && task->state != ProcessState::absent;
        if (is_current(meter, now) && !task_is_down) {
            view.state = meter_state_of(quality_of(latest.flags));
            view.reasons = latest.reasons;
            view.values = latest.values;
            const auto& [since, rows_then] = latest.counts.front();
            if (latest.arrived > since)
                view.rate = static_cast<double>(latest.rows - rows_then) / seconds_of(latest.arrived - since);
            for (const std::string& reason : view.reasons) view.suspects.push_back(suspect_in(reason, *meter.model));
            std::erase(view.suspects, "");
            return view;
        }
    }
    for (const Output& output : meter.model->outputs) view.values.push_back({output.name, output.unit_text});
    const bool ended = found != latest_.end() && found->second.ended;
    view.reasons = {!task_runs ? "task down" : ended ? "stream ended" : "no samples"};
    if (task_runs && ended && view.replayed) return view;  // a replay is meant to end
    view.suspects = {task_runs ? meter.clock.name() : "task " + meter.task};
    return view;
}

std::vector<MeterView> LatestResults::views(const Cell& cell, const std::vector<Health>& health, Instant now) const {
    std::vector<MeterView> all;
    all.reserve(cell.meters.size());
    for (const CellMeter& meter : cell.meters) {
        const auto task = std::ranges::find(health, meter.task, &Health::name);
        all.push_back(view_of(meter, task == health.end() ? nullptr : &*task, now));
        add_totals(all.back());
    }
    return all;
}

}  // namespace cellflow
