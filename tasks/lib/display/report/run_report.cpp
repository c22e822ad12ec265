#include "tasks/lib/display/report/run_report.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/display/report/html.hpp"
#include "tasks/lib/display/report/plot.hpp"
#include "tasks/lib/display/total_advice.hpp"
#include "tasks/lib/engine/row_status.hpp"

namespace cellflow::report {

void Envelope::Stretch::join(const Stretch& other) {
    if (other.least.y < least.y) least = other.least;
    if (other.greatest.y > greatest.y) greatest = other.greatest;
    if (!bad_at) bad_at = other.bad_at;
}

void Envelope::add(Point point) {
    constexpr std::size_t max_stretches = 1024;
    if (rows_ == max_stretches * rows_each_) {
        for (std::size_t i = 0; i < max_stretches / 2; ++i) {
            stretches_[i] = stretches_[2 * i];
            stretches_[i].join(stretches_[2 * i + 1]);
        }
        stretches_.resize(max_stretches / 2);
        rows_each_ *= 2;
    }
    if (rows_++ % rows_each_ == 0) stretches_.emplace_back();
    stretches_.back().join(std::isnan(point.y) ? Stretch{.bad_at = point.x} : Stretch{point, point});
}

std::vector<Point> Envelope::line() const {
    std::vector<Point> points;
    for (const auto& [least, greatest, bad_at] : stretches_) {
        if (least.y <= greatest.y) points.push_back(least.x <= greatest.x ? least : greatest);
        if (least.y < greatest.y) points.push_back(least.x <= greatest.x ? greatest : least);
        if (bad_at) points.push_back({*bad_at, no_value});
    }
    return points;
}

std::vector<Point> Envelope::bad_rows() const {
    std::vector<Point> points = line();
    std::erase_if(points, [](const Point& point) { return !std::isnan(point.y); });
    return points;
}

namespace {

std::string status_with_limits(const Frame& frame, std::size_t row) {
    std::string status(name_of(quality_of(row_flags(frame, row))));
    for (const std::string& reason : row_reasons_with_limits(frame, row)) status += " " + reason;
    return status;
}

}  // namespace

void RunReport::take(const std::string& meter, const Frame& frame) {
    if (frame.rows() == 0) return;
    if (!origin_ns_) origin_ns_ = frame.dates || to_seconds(frame.time_ns[0]) > 1e9 ? frame.time_ns[0] : 0;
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
        const std::int64_t time_ns = frame.time_ns[row];
        if (record.current != nullptr && time_ns > record.last_ns && !times[row].is(RowTime::Kind::outlier)) {
            const bool gap = is_too_long_to_bridge(time_ns - record.last_ns, times[row], own.model->totals);
            (gap ? record.statuses["no rows"] : *record.current).seconds += to_seconds(time_ns - record.last_ns);
        }
        record.last_ns = record.current != nullptr ? std::max(record.last_ns, time_ns) : time_ns;
        record.current = &record.statuses[status_with_limits(frame, row)];
        ++record.current->rows;
        const double x = to_seconds(time_ns - *origin_ns_) + record.shift;
        for (std::size_t k = 0; k < frame.columns.size(); ++k) record.columns[k].add({x, frame.columns[k].values[row]});
    }
}

namespace {

/// A table of the runner's totals with their status, and the causes if they are not good.
std::string totals_markup(const std::string& label, const MeterRunner& runner) {
    const Totals& totals = runner.totals();
    const std::vector<TotalledRate>& rates = totals.settings().rates;
    if (rates.empty()) return "";
    std::vector<std::vector<std::string>> rows = {{"Totals of " + label, "Value", "Status"}};
    for (std::size_t i = 0; i < rates.size(); ++i) {
        std::string name = rates[i].name;
        std::ranges::replace(name, '_', ' ');
        rows.push_back({name, fmt::format("{:.7g} {}", totals.value(i), rates[i].unit),
                        status_with_doubt(totals.flags(i), totals.doubt(i))});
    }
    rows.push_back({"time not totalled", fmt::format("{:.7g} s", totals.skipped_time()), ""});
    std::string markup = table(rows);
    DoubtWarnings warnings;
    warnings.add_totals(label, runner);
    for (const std::string& advice : warnings.sentences()) markup += paragraph("Note: " + advice + ".");
    return markup;
}

}  // namespace

Plot RunReport::plot_of(const Output& output, const Envelope& column) const {
    return {.x_label = origin_ns_ == 0 ? "time [s]" : "time from the first row [s]",
            .y_label = fmt::format("{} [{}]", output.name, output.unit_text),
            .series = {{Plot::Style::line, column.line()}, {Plot::Style::ticks, column.bad_rows()}},
            .height = 160};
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
        if (meter.model->outputs[k].kind != Output::Kind::plain) continue;
        Plot plot = plot_of(meter.model->outputs[k], record->second.columns[k]);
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
    for (const auto& [label, runner] : labelled_runners(local)) totals += totals_markup(label, *runner);
    std::vector<std::vector<std::string>> facts(1);
    for (const auto& [label, text] : model.description) facts.push_back({label, text});

    double whole = 0;
    for (const auto& [status, share] : record.statuses) whole += share.seconds;
    std::vector<std::vector<std::string>> statuses = {{"Status", "Rows", "Time", "Share of time"}};
    for (const auto& [status, share] : record.statuses) {
        statuses.push_back({status, std::to_string(share.rows), fmt::format("{:.6g} s", share.seconds),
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
                         paragraph(
                             "Trends keep every peak. A break in a line, with a mark beneath it, is a bad row. "
                             "Where time starts again, the runs are laid end to end.");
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
