#include "tasks/lib/display/report/run_report.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/display/report/html.hpp"
#include "tasks/lib/display/total_advice.hpp"
#include "tasks/lib/display/total_unit.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow::report {

namespace {

std::string status_with_limits(const Frame& frame, std::size_t row) {
    std::string status(name_of(quality_of(row_flags(frame, row))));
    for (const std::string& reason : row_reasons_with_limits(frame, row)) status += " " + reason;
    return status;
}

}  // namespace

double RunReport::x_of(std::int64_t time_ns, const Record& record) const {
    return to_seconds(time_ns - origin_ns_.value()) + record.shift;
}

/// Takes the step from the last row to this one.
void RunReport::take_step(const CellMeter& meter, std::int64_t time_ns, const RowTime& time, Record& record) const {
    const Interval step{x_of(record.last_ns, record), x_of(time_ns, record)};
    if (time.is(RowTime::Kind::after_step_back)) {
        for (Trend& column : record.columns) column.mark("the clock stepped back", false, {step.high, step.low});
    }
    if (time_ns <= record.last_ns) return;
    const bool is_left_out = is_too_long_to_bridge(time_ns - record.last_ns, time, meter.model->totals);
    (is_left_out ? record.statuses["no rows"] : *record.current).seconds += step.high - step.low;
    const bool is_bridged_gap =
        time.is(RowTime::Kind::after_gap) && meter.model->totals.integration != Integration::hold;
    if (!is_left_out && !is_bridged_gap) return;
    for (Trend& column : record.columns) {
        column.mark(is_left_out ? "gap: no rows" : "gap: bridged", is_left_out, step);
        if (is_left_out) column.add({(step.low + step.high) / 2, no_value});
    }
}

void RunReport::take(const std::string& meter, const Frame& frame) {
    if (frame.rows() == 0) return;
    if (!origin_ns_) origin_ns_ = frame.dates || is_date(frame.time_ns[0]) ? frame.time_ns[0] : 0;
    Record& record = meters_[meter];
    record.columns.resize(frame.columns.size());
    if (frame.restart && record.current != nullptr && frame.time_ns[0] < record.last_ns) {
        record.shift += to_seconds(record.last_ns - frame.time_ns[0]);
        record.last_ns = frame.time_ns[0];
    }
    const CellMeter& own = cell_.meter(meter);
    record.timeline.change_settings(timeline_settings(own));
    const std::vector<RowTime> times = record.timeline.take_all(frame.time_ns);
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        // An outlier is drawn at the time of the row before it, because its own time could stretch the axis for years.
        const bool is_first = record.current == nullptr;
        const bool is_outlier = !is_first && times[row].is(RowTime::Kind::outlier);
        const std::int64_t time_ns = is_outlier ? record.last_ns : frame.time_ns[row];
        if (!is_first) take_step(own, time_ns, times[row], record);
        const double x = x_of(time_ns, record);
        const double x_before = is_first || times[row].is(RowTime::Kind::after_gap) ? x : x_of(record.last_ns, record);
        x_range_ = {std::min(x_range_.low, x), std::max(x_range_.high, x)};
        record.last_ns = time_ns;
        const std::string status = status_with_limits(frame, row);
        record.current = &record.statuses[status];
        ++record.current->rows;
        for (std::size_t k = 0; k < frame.columns.size(); ++k) {
            const Column& column = frame.columns[k];
            record.columns[k].add({x, column.values[row]});
            const Flags flags = column.is_total ? row_flags(frame, row) : column.flags_at(row);
            if (flags != 0) record.columns[k].mark(status, is_bad(flags), {std::min(x_before, x), x});
        }
    }
    for (const Holding& each : frame.holdings) {
        if (each.kind != Holding::Kind::dropout && each.kind != Holding::Kind::overdue_in_dropout) continue;
        for (Trend& column : record.columns)
            column.mark("held:" + each.input, false, {x_of(each.from_ns, record), x_of(each.to_ns, record)});
    }
}

namespace {

/// A table of the runner's totals with their status, and the causes if they are not good.
std::string totals_markup(const std::string& label, const MeterRunner& runner, const Cell& cell) {
    const Totals& totals = runner.totals();
    const std::vector<TotalledRate>& rates = totals.settings().rates;
    if (rates.empty()) return "";
    TextRows rows = {{"Totals of " + label, "Value", "Status"}};
    for (std::size_t i = 0; i < rates.size(); ++i) {
        std::string name = rates[i].name;
        std::ranges::replace(name, '_', ' ');
        const auto [unit, unit_text] = total_unit(*runner.meter().model, rates[i].rate, rates[i].quantity);
        rows.push_back({name, value_text(unit.from_si(totals.value(i)), unit_text),
                        status_with_doubt(totals.flags(i), totals.doubt(i), cell)});
    }
    rows.push_back({"time not totalled", duration_text(totals.skipped_time()), ""});
    std::string markup = table(rows);
    DoubtWarnings warnings;
    warnings.add_totals(label, runner);
    for (const std::string& advice : warnings.sentences(cell)) markup += paragraph("Note: " + advice + ".");
    return markup;
}

}  // namespace

Plot RunReport::plot_of(const Output& output, const Trend& column) const {
    return {.x_label = origin_ns_ == 0 ? "time [s]" : "time from " + date_text(origin_ns_.value(), cell_) + " [s]",
            .y_label = output.unit_text == "1" ? output.name : fmt::format("{} [{}]", output.name, output.unit_text),
            .series = {{Plot::Style::line, column.line()}},
            .height = 150,
            .marks = column.marks(),
            .x_range = x_range_};
}

std::string RunReport::trends(
    const CellMeter& meter,
    const std::vector<std::pair<std::string, std::pair<std::int64_t, std::int64_t>>>& shaded) const {
    const auto record = meters_.find(meter.name);
    if (record == meters_.end()) return paragraph("It gave no rows.");
    // Where time starts again, the runs are laid end to end, and a time no longer has one place.
    const bool can_shade = record->second.shift == 0;
    std::string markup;
    for (std::size_t k = 0; k < record->second.columns.size(); ++k) {
        const Output& output = meter.model->outputs[k];
        if (k > 0 && (output.kind != Output::Kind::plain || output.name == "mass_flow_uncertainty")) continue;
        Plot plot = plot_of(output, record->second.columns[k]);
        for (const auto& [label, times_ns] : shaded) {
            if (can_shade)
                plot.shaded.push_back({label,
                                       {to_seconds(times_ns.first - origin_ns_.value()),
                                        to_seconds(times_ns.second - origin_ns_.value())}});
        }
        markup += plot.svg();
    }
    return markup;
}

std::string RunReport::meter_section(const EngineMeter& local, const Record& record) const {
    const CellMeter& meter = local.meter();
    const Model& model = *meter.model;
    std::string totals;
    for (const auto& [label, runner] : labelled_runners(local)) totals += totals_markup(label, *runner, cell_);
    TextRows facts(1);
    for (const auto& [label, text] : model.description) facts.push_back({label, text});

    double whole = 0;
    for (const auto& [status, share] : record.statuses) whole += share.seconds;
    TextRows statuses = {{"Status", "Rows", "Time", "Share of time"}};
    for (const auto& [status, share] : record.statuses) {
        statuses.push_back({status, std::to_string(share.rows), duration_text(share.seconds),
                            whole > 0 ? fmt::format("{:.1f} %", 100 * share.seconds / whole) : ""});
    }
    std::string markup = heading(meter.name + " (" + meter.type->name + ")") + totals + table(facts) + table(statuses);
    for (std::size_t k = 0; k < record.columns.size(); ++k) {
        Plot plot = plot_of(model.outputs[k], record.columns[k]);
        if (k == 0) plot.height = 230;
        markup += plot.svg();
    }
    return section(markup);
}

std::string RunReport::html(const Engine& engine, const LimitTrips& trips) const {
    std::string markup = table({{}, {"logs", joined(logs_)}, {"standard volumes at", cell_.standard.description()}}) +
                         small_print(chart_legend);
    if (const auto rows = trips.table(); !rows.empty()) markup += section(heading("Limit trips") + table(rows));
    const Record no_rows;
    for (const CellMeter& meter : cell_.meters) {
        markup +=
            meter_section(engine.meter(meter.name), meters_.contains(meter.name) ? meters_.at(meter.name) : no_rows);
    }
    return page("Flows of cell " + cell_.name,
                markup + section(heading("The cell file, as used") + listing(cell_.text)));
}

}  // namespace cellflow::report
