#include "tasks/lib/summary/log_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/model/bindings.hpp"
#include "tasks/lib/display/total_advice.hpp"
#include "tasks/lib/results/csv.hpp"
#include "tasks/lib/summary/mode_cutter.hpp"

namespace cellflow {
namespace {

Source variable_named(const std::string& text) {
    const std::optional<Source> variable = source_in(text);
    if (!variable) refuse("'{}' is not of the form STREAM.VARIABLE", printable(text));
    return *variable;
}

std::string unit_in_logs(const LogSet& logs, const Source& variable) {
    std::vector<std::string> names;
    for (const LogContents& log : logs.contents()) {
        if (log.stream != variable.stream) continue;
        if (const auto index = find_named(log.columns, variable.variable)) return log.columns[*index].unit;
        std::ranges::move(names_of(log.columns), std::back_inserter(names));
    }
    refuse("the logs have no variable {}{}", printable(variable.name()), suggestion(variable.variable, names));
}

}  // namespace

LogSummary::LogSummary(CellSource source, SummaryRequest request, Warn warn)
    : request_(std::move(request)),
      warn_(std::move(warn)),
      cell_(std::make_shared<const Cell>(build_cell(source, builtin_types()))) {
    for (GivenInterval& interval : request_.intervals) {
        if (interval.start) interval.start->take_zone(cell_->streams);
        if (interval.end) interval.end->take_zone(cell_->streams);
    }
    std::vector<Source> variables;
    for (const std::string& text : request_.variables) {
        if (const Source variable = variable_named(text); cell_->find(variable.stream) == nullptr)
            variables.push_back(variable);
    }
    std::vector<Source> more_variables = variables;
    if (!request_.by.empty()) {
        const Source mode = variable_named(request_.by);
        if (cell_->find(mode.stream) == nullptr) more_variables.push_back(mode);
        cut_by_mode(mode, more_variables);
    }
    logs_ = open_logs(*cell_, request_.logs, Supply::every_stream, warn_, more_variables, request_.logs_in_memory);
    if (!variables.empty()) add_point_variables(source, variables);
}

void LogSummary::add_point_variables(CellSource& source, const std::vector<Source>& variables) {
    Node& table = source.document.entry("cell").entry("point_variables");
    for (const Source& variable : variables) {
        const std::string unit = unit_in_logs(*logs_, variable);
        if (!unit.empty() && !find_unit(unit))
            refuse("{} is in the unknown unit '{}'", printable(variable.name()), printable(unit));
        if (table.find(variable.name()) == nullptr) table.set(variable.name(), Node::of(unit.empty() ? "1" : unit));
    }
    cell_ = std::make_shared<const Cell>(build_cell(source, builtin_types()));
}

/// The cuts must be known before the rows are summed, so this reads the logs a first time.
void LogSummary::cut_by_mode(const Source& mode, const std::vector<Source>& more_variables) {
    const auto ignore = [](const std::string&) {};
    const std::unique_ptr<LogSet> logs =
        open_logs(*cell_, request_.logs, Supply::every_stream, ignore, more_variables, request_.logs_in_memory);
    for (const std::string& file : logs->files()) {
        if (file == "-" || !std::filesystem::is_regular_file(file))
            refuse("cutting by a mode reads a log twice, so it must be a file and not a pipe");
    }
    const bool is_computed = cell_->find(mode.stream) != nullptr;
    if (!is_computed) unit_in_logs(*logs, mode);
    ModeCutter cutter(mode);
    Engine engine(cell_, {}, [&](const std::string& meter, const Frame& frame) { cutter.take(meter, frame); });
    feed_engine(engine, *logs, ignore, [&](const Message& message) {
        cutter.take(message.stream, message.frame);
        return is_computed;
    });
    modes_ = cutter.intervals();
    if (modes_.empty()) refuse("{} has no sound sample; a mode must be a number, and not text", printable(mode.name()));
}

void LogSummary::add_windows(Engine& engine, Advisor& advisor, std::int64_t first_row_ns) {
    std::int64_t first_ns = latest_time_ns;
    std::int64_t last_ns = -latest_time_ns;
    const auto add = [&](const std::string& name, const TimeWindow& window, std::optional<double> weight) {
        first_ns = std::min(first_ns, window.start_ns.value_or(-latest_time_ns));
        last_ns = std::max(last_ns, window.end_ns.value_or(latest_time_ns));
        engine.add_window(
            windows_.emplace_back(
                Mark{.name = name, .id = fmt::format("{}{}", window_id_prefix, windows_.size()), .weight = weight}),
            window);
    };
    const auto resolved = [&](const std::optional<UserTime>& time) {
        return time ? std::optional(time->resolve(first_row_ns)) : std::nullopt;
    };
    for (const auto& [name, start, end, weight] : request_.intervals) {
        if (start && end && resolved(end) <= resolved(start))
            refuse("the interval '{}' must end after its start", printable(name));
        add(name, {resolved(start), resolved(end)}, weight);
    }
    for (const auto& [name, window] : modes_) add(name, window, std::nullopt);
    if (windows_.empty()) add("all", {}, std::nullopt);
    advisor.count_only(first_ns, last_ns);
}

/// Returns whether the engine is to have the event.
bool LogSummary::follow_mark(const Event& event) {
    if (!request_.intervals.empty() || !modes_.empty()) return false;
    if (event.kind == Event::Kind::interval_start) marks_.push_back(event.mark.value());
    const Mark& mark = event.mark.value();
    const bool is_first_stop = event.kind == Event::Kind::interval_stop && stopped_.insert(mark.id).second;
    if (is_first_stop && std::ranges::count(marks_, mark.id, &Mark::id) == 0)
        warn_(
            fmt::format("the recording lacks the start of the interval '{}', so it is left out", printable(mark.name)));
    return true;
}

std::vector<IntervalSummary> LogSummary::run(const Engine::Sink& take_rows,
                                             const std::function<void(double)>& take_progress) {
    std::map<std::pair<std::string, bool>, std::int64_t> last_ns;
    bool time_has_run_back = false;
    Advisor advisor(*cell_, Advisor::Scope::warnings);
    Engine engine(cell_, {.observe = advisor.observer()}, [&](const std::string& meter, const Frame& frame) {
        if (take_rows) take_rows(meter, frame);
        if (frame.rows() == 0) return;
        std::int64_t& last = last_ns.try_emplace({meter, frame.replayed}, frame.time_ns[0]).first->second;
        time_has_run_back |= frame.restart && frame.time_ns[0] < last;
        last = frame.time_ns.back();
    });
    TimingProblems timing = feed_engine(engine, *logs_, warn_, [&](const Message& message) {
        if (take_progress) take_progress(logs_->progress());
        if (windows_.empty() && message.frame.rows() > 0) add_windows(engine, advisor, message.frame.time_ns[0]);
        advisor.take(message.stream, message.frame);
        return !message.frame.event.mark || follow_mark(message.frame.event);
    });
    if (windows_.empty()) refuse("the logs have no rows");
    if (time_has_run_back && !(request_.intervals.empty() && modes_.empty())) {
        std::string& problem = timing.empty() ? timing[""] = "time runs back in the logs" : timing.begin()->second;
        problem += ", so some times occur twice; an interval has only the first rows with its times";
    }
    engine.finish_intervals();
    std::vector<IntervalSummary> summaries = collect(engine);
    warn_of_doubts(summaries, timing);
    advisor.warn_of_findings(engine, warn_);
    return summaries;
}

void LogSummary::warn_of_doubts(const std::vector<IntervalSummary>& summaries, const TimingProblems& timing) const {
    DoubtWarnings warnings;
    for (const IntervalSummary& summary : summaries) {
        for (const ValueSummary& value : summary.values) {
            if (value.channel.kind == IntervalOutput::Kind::level) continue;
            warnings.add(cell_->meter(value.meter),
                         summaries.size() == 1 ? value.label : fmt::format("{} in '{}'", value.label, summary.name),
                         value.doubt);
        }
    }
    for (const std::string& sentence : warnings.sentences(timing)) warn_(sentence);
}

std::vector<IntervalSummary> LogSummary::collect(Engine& engine) {
    std::map<std::string, std::vector<IntervalResult>> results;
    for (FinishedInterval& each : engine.take_finished_intervals())
        results[each.mark.id].push_back(std::move(each.result));
    std::vector<IntervalSummary> summaries;
    for (const Mark& mark : marks_.empty() ? windows_ : marks_) {
        const IntervalSummary& summary = summaries.emplace_back(summarise_interval(*cell_, mark, results[mark.id]));
        if (summary.is_marked && !stopped_.contains(mark.id) && mark.duration_ns == 0)
            warn_(fmt::format("the interval '{}' was never stopped, so it ends with the recording", mark.name));
        if (std::ranges::all_of(summary.values, [](const ValueSummary& value) { return is_bad(value.flags); }))
            warn_(fmt::format("the interval '{}' has no sound rows", mark.name));
    }
    return summaries;
}

}  // namespace cellflow
