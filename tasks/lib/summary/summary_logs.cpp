#include "tasks/lib/summary/summary_logs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "plugins/registry/model/bindings.hpp"
#include "tasks/lib/formats/text/request.hpp"
#include "tasks/lib/summary/mode_cutter.hpp"
#include "tasks/lib/summary/test_signals.hpp"

namespace cellflow {
namespace {

/// A log with no time and more rows than this is far more likely a time series than a table of points.
constexpr std::int64_t most_untimed_points = 200;
constexpr std::int64_t untimed_step_ns = 1'000'000'000;

void ignore_warning(const std::string& /*warning*/) {}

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

/// Steady points do not follow each other in time, so no input is late, and none can be frozen.
void erase_input_timing(Node& table) {
    for (const char* key : {"delay", "frozen_after"}) {
        if (table.find("from") != nullptr) table.erase(key);
    }
    for (Node& child : table.children) erase_input_timing(child);
}

bool depends_on_earlier_rows(const CellMeter& meter) {
    return meter.type->name == "filter" || meter.model->gives_step_means || (meter.limit && meter.limit->has_delay);
}

class LogOpener {
public:
    LogOpener(CellSource source, const SummaryRequest& request) : source_(std::move(source)), request_(request) {
        build();
        for (const std::string& text : request.variables) {
            if (const Source variable = variable_named(text); is_measured(variable)) variables_.push_back(variable);
        }
        wanted_ = variables_;
        if (!request.by.empty() && is_measured(variable_named(request.by)))
            wanted_.push_back(variable_named(request.by));
    }

    SummaryLogs open(const Warn& warn) {
        std::vector<std::string> warnings;
        open_with_any_times(warnings);
        for (const std::string& warning : warnings) warn(warning);
        *warn_ = warn;
        if (!request_.by.empty()) cut_by_mode(variable_named(request_.by));
        if (!variables_.empty()) add_point_variables();
        return std::move(result_);
    }

private:
    void build() { result_.cell = std::make_shared<const Cell>(build_cell(source_, builtin_types())); }
    bool is_measured(const Source& variable) const { return result_.cell->find(variable.stream) == nullptr; }

    std::unique_ptr<LogSet> open_logs_for(const std::vector<Source>& variables, const Warn& warn) const {
        return open_logs(*result_.cell, request_.logs, Supply::every_stream, warn, variables, request_.logs_in_memory);
    }

    /// An attempt that fails gives no warnings.
    void attempt(const std::vector<Source>& variables, std::vector<std::string>& warnings) {
        warnings.clear();
        *warn_ = [&warnings](const std::string& warning) { warnings.push_back(warning); };
        result_.logs = open_logs_for(variables, [warn = warn_](const std::string& warning) { (*warn)(warning); });
    }

    /// Without the reference cycle there are still results, so its lack is left to the check of the cycle.
    void open_with_any_reference(std::vector<std::string>& warnings) {
        const std::vector<Source> reference = reference_variables(*result_.cell);
        std::vector<Source> all = wanted_;
        all.insert(all.end(), reference.begin(), reference.end());
        try {
            attempt(all, warnings);
            for (const Source& variable : reference) unit_in_logs(*result_.logs, variable);
            wanted_ = all;
        } catch (const InputError& error) {
            const auto is_named = [&](const std::string& argument) {
                return argument == "-" || std::ranges::any_of(reference, [&](const Source& each) {
                           return argument.starts_with(each.stream + "=");
                       });
            };
            if (reference.empty() || std::ranges::any_of(request_.logs, is_named)) throw;
            attempt(wanted_, warnings);
            result_.reference_fault = error.what();
        }
    }

    void open_with_any_times(std::vector<std::string>& warnings) {
        try {
            open_with_any_reference(warnings);
        } catch (const NoTimeColumn& error) {
            const auto is_file = [](const std::string& argument) {
                return std::filesystem::is_regular_file(argument.substr(argument.find('=') + 1));
            };
            const bool is_one_table =
                result_.cell->measured().size() == 1 && request_.logs.size() + request_.logs_in_memory.size() == 1;
            if (!is_one_table || !request_.intervals.empty() || !std::ranges::all_of(request_.logs, is_file)) throw;
            if (std::ranges::any_of(result_.cell->meters, depends_on_earlier_rows)) throw;
            erase_input_timing(source_.document);
            source_.document.entry("stream").entry(error.stream).set("period", Node::of("1 s"));
            build();
            result_.has_times = false;
            open_with_any_reference(warnings);
            if (request_.by.empty()) cut_at_every_row(error);
            warnings.push_back(
                fmt::format("the log has no time, so it is taken as a table of steady points, which have no totals. If "
                            "its rows follow "
                            "each other in time, set `time` or `period` in [stream.{}]",
                            error.stream));
        }
    }

    void cut_at_every_row(const InputError& if_too_long) {
        const std::unique_ptr<LogSet> logs = open_logs_for(wanted_, ignore_warning);
        std::vector<std::int64_t> times_ns;
        for (Message message; logs->next(message);) {
            times_ns.insert(times_ns.end(), message.frame.time_ns.begin(), message.frame.time_ns.end());
            if (std::ssize(times_ns) > most_untimed_points) throw InputError(if_too_long);
        }
        for (const std::int64_t time_ns : times_ns)
            result_.modes.emplace_back(std::to_string(result_.modes.size() + 1),
                                       TimeWindow{time_ns, time_ns + untimed_step_ns, true, true});
        if (!times_ns.empty()) result_.last_row_ns = {times_ns.back(), times_ns.back() + untimed_step_ns};
    }

    /// The cuts must be known before the rows are summed, so this reads the logs a first time.
    void cut_by_mode(const Source& mode) {
        for (const std::string& file : result_.logs->files()) {
            if (file == "-" || !std::filesystem::is_regular_file(file))
                refuse("cutting by a mode reads a log twice, so it must be a file and not a pipe");
        }
        const std::unique_ptr<LogSet> logs = open_logs_for(wanted_, ignore_warning);
        if (is_measured(mode)) unit_in_logs(*logs, mode);
        ModeCutter cutter(mode);
        std::int64_t last_ns = -latest_time_ns;
        Engine engine(result_.cell, {},
                      [&](const std::string& meter, const Frame& frame) { cutter.take(meter, frame); });
        feed_engine(engine, *logs, ignore_warning, [&](const Message& message) {
            cutter.take(message.stream, message.frame);
            if (message.frame.rows() > 0) last_ns = std::max(last_ns, message.frame.time_ns.back());
            return !is_measured(mode);
        });
        std::vector<std::pair<std::string, TimeWindow>>& modes = result_.modes = cutter.intervals();
        if (modes.empty())
            refuse("{} has no sound sample; a mode must be a number, and not text", printable(mode.name()));
        if (modes.back().second.start_ns != last_ns) return;
        // In a table of steady points every mode has one row, and the last must last as long as the one before it.
        const std::int64_t step_ns =
            modes.size() > 1 ? last_ns - modes[modes.size() - 2].second.start_ns.value() : untimed_step_ns;
        if (modes.size() == 1 || cutter.last_step_ns() == step_ns || !result_.has_times)
            result_.last_row_ns = {last_ns, shifted(last_ns, result_.has_times ? step_ns : untimed_step_ns)};
    }

    void add_point_variables() {
        Node& table = source_.document.entry("cell").entry("point_variables");
        for (const Source& variable : variables_) {
            const std::string unit = unit_in_logs(*result_.logs, variable);
            if (!unit.empty() && !find_unit(unit))
                refuse("{} is in the unknown unit '{}'", printable(variable.name()), printable(unit));
            if (table.find(variable.name()) == nullptr) table.set(variable.name(), Node::of(unit.empty() ? "1" : unit));
        }
        build();
    }

    CellSource source_;
    const SummaryRequest& request_;
    std::vector<Source> variables_;  ///< to summarise too
    std::vector<Source> wanted_;     ///< all that the logs must supply besides the meters' inputs
    std::shared_ptr<Warn> warn_ = std::make_shared<Warn>();  ///< where the warnings of the open logs go
    SummaryLogs result_;
};

}  // namespace

SummaryLogs open_summary_logs(CellSource source, const SummaryRequest& request, const Warn& warn) {
    return LogOpener(std::move(source), request).open(warn);
}

}  // namespace cellflow
