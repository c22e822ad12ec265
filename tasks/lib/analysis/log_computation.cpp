#include "tasks/lib/analysis/log_computation.hpp"

#include <fmt/format.h>

#include "tasks/lib/display/total_advice.hpp"

namespace cellflow {
namespace {

std::vector<TableStream> table_streams(const Cell& cell, const Node& cell_file) {
    std::vector<TableStream> streams;
    streams.reserve(cell.meters.size());
    for (const CellMeter& meter : cell.meters) {
        std::vector<Column> columns;
        columns.reserve(meter.model->outputs.size());
        for (const Output& output : meter.model->outputs)
            columns.push_back({.name = output.name, .unit = output.unit_text, .is_total = output.is_total()});
        streams.push_back(table_stream(meter.name, columns, cell_file));
    }
    return streams;
}

void warn_of_totals(const Engine& engine, const TimingProblems& timing, const Warn& warn) {
    DoubtWarnings warnings;
    for (const CellMeter& meter : engine.cell().meters) {
        for (const auto& [label, runner] : labelled_runners(engine.meter(meter.name)))
            warnings.add_totals(label, *runner);
    }
    for (const std::string& sentence : warnings.sentences(engine.cell(), timing)) warn(sentence);
}

}  // namespace

LogComputation::LogComputation(std::shared_ptr<const Cell> cell, const CellSource& source,
                               const std::vector<std::string>& logs, const std::vector<MemoryLog>& logs_in_memory,
                               Warn warn)
    : cell_(std::move(cell)),
      warn_(std::move(warn)),
      logs_(open_logs(*cell_, logs, Supply::every_stream, warn_, {}, logs_in_memory)),
      streams_(table_streams(*cell_, source.document)) {}

const Engine& LogComputation::run(ResultTable& table, TimeRange range, const Engine::Sink& take_rows,
                                  const std::function<void(double)>& take_progress) {
    range.take_zone(cell_->streams);
    Advisor& advisor = advisor_.emplace(*cell_, Advisor::Scope::warnings);
    Engine& engine =
        engine_.emplace(cell_, Engine::Options{.is_live = logs_->are_recordings(), .observe = advisor.observer()},
                        [&](const std::string& meter, const Frame& frame) {
                            range.pass_on(frame, [&](const Frame& part) {
                                table.take(meter, part);
                                if (take_rows) take_rows(meter, part);
                            });
                        });
    const TimingProblems timing = feed_engine(engine, *logs_, warn_, [&](const Message& message) {
        if (take_progress) take_progress(logs_->progress());
        if (range.resolve(message.frame)) {
            engine.count_only(range.first_ns(), range.last_ns());
            advisor.count_only(range.first_ns(), range.last_ns());
        }
        advisor.take(message.stream, message.frame);
        return !message.frame.event.mark;
    });
    table.finish();
    warn_of_totals(engine, timing, warn_);
    advisor.warn_of_findings(engine, warn_);
    return engine;
}

}  // namespace cellflow
