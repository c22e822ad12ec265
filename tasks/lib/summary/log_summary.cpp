#include "tasks/lib/summary/log_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>

#include "conversions/text.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/total_advice.hpp"
#include "tasks/lib/summary/cycle_weights.hpp"
#include "tasks/lib/summary/particulates.hpp"
#include "tasks/lib/summary/reference_cycle.hpp"
#include "tasks/lib/summary/steady_points.hpp"
#include "tasks/lib/summary/summary_tables.hpp"
#include "tasks/lib/summary/verdict_tables.hpp"

namespace cellflow {
namespace {

/// The cell with no correction for drift; null if it has none.
std::shared_ptr<const Cell> without_drift(Cell cell) {
    bool has_drift = false;
    for (CellMeter& meter : cell.meters) {
        const auto is_corrected = [](const Reading& reading) { return reading.drift.has_value(); };
        if (std::ranges::none_of(meter.model->inputs.readings, is_corrected)) continue;
        Model model = *meter.model;
        for (Reading& reading : model.inputs.readings) reading.drift.reset();
        meter.model = std::make_shared<const Model>(std::move(model));
        has_drift = true;
    }
    return has_drift ? std::make_shared<const Cell>(std::move(cell)) : nullptr;
}

std::vector<IntervalSummary> weighted_or_all(std::vector<IntervalSummary> intervals) {
    const auto has_weight = [](const IntervalSummary& each) { return each.weight > 0; };
    if (std::ranges::any_of(intervals, has_weight)) std::erase_if(intervals, std::not_fn(has_weight));
    return intervals;
}

}  // namespace

Json test_json(const Cell& cell, const TestSummary& test) {
    Json json = summary_json(cell, test.intervals, test.composite);
    return set_verdict(json, test.verdict);
}

LogSummary::LogSummary(CellSource source, SummaryRequest request, Warn warn)
    : request_(std::move(request)),
      warn_(std::move(warn)),
      logs_(open_summary_logs(std::move(source), request_, warn_)) {
    for (GivenInterval& interval : request_.intervals) {
        if (interval.start) interval.start->take_zone(cell().streams);
        if (interval.end) interval.end->take_zone(cell().streams);
    }
}

void LogSummary::choose_windows(std::int64_t first_row_ns, Advisor& advisor) {
    std::int64_t first_ns = latest_time_ns;
    std::int64_t last_ns = -latest_time_ns;
    const auto add = [&](const std::string& name, const TimeWindow& window, std::optional<double> weight) {
        first_ns = std::min(first_ns, window.start_ns.value_or(-latest_time_ns));
        last_ns = std::max(last_ns, window.end_ns.value_or(latest_time_ns));
        windows_.emplace_back(
            Mark{.name = name, .id = fmt::format("{}{}", window_id_prefix, windows_.size()), .weight = weight}, window);
    };
    const auto resolved = [&](const std::optional<UserTime>& time) {
        return time ? std::optional(time->resolve(first_row_ns)) : std::nullopt;
    };
    for (const auto& [name, start, end, weight, filter] : request_.intervals) {
        if (start && end && resolved(end) <= resolved(start))
            refuse("the interval '{}' must end after its start", printable(name));
        add(name, {resolved(start), resolved(end)}, weight);
    }
    for (const auto& [name, window] : logs_.modes) add(name, window, std::nullopt);
    if (windows_.empty()) add("all", {}, std::nullopt);
    advisor.count_only(first_ns, last_ns);
}

/// Returns whether the engine is to have the event.
bool LogSummary::follow_mark(const Event& event) {
    if (!request_.intervals.empty() || !logs_.modes.empty()) return false;
    if (event.kind == Event::Kind::interval_start) marks_.push_back(event.mark.value());
    const Mark& mark = event.mark.value();
    const bool is_first_stop = event.kind == Event::Kind::interval_stop && stopped_.insert(mark.id).second;
    if (is_first_stop && std::ranges::count(marks_, mark.id, &Mark::id) == 0)
        warn_(
            fmt::format("the recording lacks the start of the interval '{}', so it is left out", printable(mark.name)));
    return true;
}

/// The first engine gives the results.
TimingProblems LogSummary::feed(const std::vector<Engine*>& engines, Advisor& advisor, TestSignals& signals,
                                const std::function<void(double)>& take_progress) {
    SteadyPoints points(logs_.last_row_ns);
    TimingProblems timing = feed_engine(*engines[0], *logs_.logs, warn_, [&](const Message& message) {
        const auto& [stream, frame] = message;
        if (take_progress) take_progress(logs_.logs->progress());
        if (windows_.empty() && frame.rows() > 0) {
            choose_windows(frame.time_ns[0], advisor);
            for (Engine* engine : engines) {
                for (const auto& [mark, window] : windows_) engine->add_window(mark, window);
            }
        }
        advisor.take(stream, frame);
        signals.take(stream, frame);
        if (frame.event.mark && !follow_mark(frame.event)) return false;
        if (logs_.has_times && !logs_.last_row_ns) {
            for (Engine* engine : std::span(engines).subspan(1)) engine->take(stream, frame);
            return true;
        }
        for (const Frame& each : points.frames_for(stream, frame)) {
            for (Engine* engine : engines) engine->take(stream, each);
        }
        return false;
    });
    if (windows_.empty()) refuse("the logs have no rows");
    for (Engine* engine : engines) {
        engine->flush();
        engine->finish_intervals();
    }
    signals.finish();
    return timing;
}

TestSummary LogSummary::run(const Engine::Sink& take_rows, const std::function<void(double)>& take_progress) {
    std::map<std::pair<std::string, bool>, std::int64_t> last_ns;
    bool time_has_run_back = false;
    Advisor advisor(cell(), Advisor::Scope::warnings);
    TestSignals signals(cell(), logs_.reference_fault);
    const auto observe = [&, advise = advisor.observer()](const CellMeter& meter, std::span<const std::int64_t> time_ns,
                                                          Block& rows) {
        advise(meter, time_ns, rows);
        signals.observe(meter, time_ns, rows);
    };
    Engine engine(logs_.cell, {.observe = observe}, [&](const std::string& meter, const Frame& frame) {
        if (take_rows) take_rows(meter, frame);
        signals.take(meter, frame);
        if (frame.rows() == 0) return;
        std::int64_t& last = last_ns.try_emplace({meter, frame.replayed}, frame.time_ns[0]).first->second;
        time_has_run_back |= frame.restart && frame.time_ns[0] < last;
        last = frame.time_ns.back();
    });
    std::vector<Engine*> engines = {&engine};
    std::optional<Engine> uncorrected;
    if (const std::shared_ptr<const Cell> plain = without_drift(cell()))
        engines.push_back(&uncorrected.emplace(plain, Engine::Options{}, [](const std::string&, const Frame&) {}));
    TimingProblems timing = feed(engines, advisor, signals, take_progress);
    if (time_has_run_back && !(request_.intervals.empty() && logs_.modes.empty())) {
        std::string& problem = timing.empty() ? timing[""] = "time runs back in the logs" : timing.begin()->second;
        problem += ", so some times occur twice; an interval has only the first rows with its times";
    }

    TestRecord record{.cell = cell(), .signals = signals, .today = today()};
    TestSummary test{collect(engine, signals, record.weights_fault)};
    record.intervals = weighted_or_all(test.intervals);
    if (uncorrected) record.uncorrected = weighted_or_all(collect(*uncorrected, signals, record.weights_fault));
    test.composite = composite_of(cell(), test.intervals);
    test.verdict = judge_test(record);
    warn_of_intervals(test.intervals, timing);
    advisor.warn_of_findings(engine, warn_);
    return test;
}

std::vector<IntervalSummary> LogSummary::collect(Engine& engine, const TestSignals& signals,
                                                 std::string& weights_fault) const {
    std::map<std::string, std::vector<IntervalResult>> results;
    for (FinishedInterval& each : engine.take_finished_intervals())
        results[each.mark.id].push_back(std::move(each.result));
    const TestSettings& test = test_of(cell());
    std::vector<IntervalSummary> summaries;
    for (std::size_t i = 0; i < (marks_.empty() ? windows_.size() : marks_.size()); ++i) {
        const Mark& mark = marks_.empty() ? windows_[i].first : marks_[i];
        IntervalSummary& summary = summaries.emplace_back(summarise_interval(cell(), mark, results[mark.id]));
        if (i < request_.intervals.size()) summary.filter = request_.intervals[i].filter;
        if (test.reference && signals.reference_fault().empty())
            summary.counted_power = counted_power(*test.reference, signals, summary,
                                                  summary.find(only_engine(cell())->name, "power")->rate);
        summary.has_times = logs_.has_times;
        for (ValueSummary& value : summary.values) value.total = summary.has_times ? value.total : no_value;
    }
    if (test.cycle) weights_fault = apply_cycle(*test.cycle, cell(), summaries);
    return summaries;
}

void LogSummary::warn_of_intervals(const std::vector<IntervalSummary>& summaries, const TimingProblems& timing) const {
    for (const Mark& mark : marks_) {
        if (!stopped_.contains(mark.id) && mark.duration_ns == 0)
            warn_(fmt::format("the interval '{}' was never stopped, so it ends with the recording", mark.name));
    }
    DoubtWarnings warnings;
    for (const IntervalSummary& summary : summaries) {
        if (std::ranges::all_of(summary.values, [](const ValueSummary& value) { return is_bad(value.flags); }))
            warn_(fmt::format("the interval '{}' has no sound rows", summary.name));
        // The filter of a clean engine may lose a few micrograms.
        constexpr double largest_filter_loss = 10e-9;
        const std::optional<ParticulateSampler>& sampler = test_of(cell()).particulates;
        if (sampler && summary.filter && filter_gain(*summary.filter, *sampler) < -largest_filter_loss)
            warn_(fmt::format("the filter of '{}' has lost mass; check its two weighings", summary.name));
        for (const ValueSummary& value : summary.values) {
            // The flows of carbon matter only together, in the carbon balance.
            if (value.channel.kind == IntervalOutput::Kind::level || value.name.ends_with("_carbon_flow")) continue;
            warnings.add(cell().meter(value.meter),
                         summaries.size() == 1 ? value.label : fmt::format("{} in '{}'", value.label, summary.name),
                         value.doubt);
        }
    }
    for (const std::string& sentence : warnings.sentences(cell(), timing)) warn_(sentence);
}

}  // namespace cellflow
