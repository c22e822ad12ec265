#include "tasks/cli/compute_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "conversions/text.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/doubt_text.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/display/total_advice.hpp"
#include "tasks/lib/display/total_unit.hpp"

namespace cellflow::cli {
namespace {

std::string status_of(const Totals& totals, std::size_t index, const Cell& cell) {
    return status_with_doubt(totals.flags(index), totals.doubt(index), cell);
}

std::string total_text(const MeterRunner& runner, std::size_t index) {
    const TotalledRate& rate = runner.totals().settings().rates[index];
    const auto [unit, unit_text] = total_unit(*runner.meter().model, rate.rate, rate.quantity);
    return value_text(unit.from_si(runner.totals().value(index)), unit_text);
}

/// The status of the total with the largest doubt.
std::string worst_status(const Totals& totals, const Cell& cell) {
    std::size_t worst = 0;
    for (std::size_t k = 1; k < totals.settings().rates.size(); ++k) {
        if (share_of(totals.doubt(k)) > share_of(totals.doubt(worst))) worst = k;
    }
    return status_of(totals, worst, cell);
}

std::vector<std::string> summary_row(const std::string& label, const MeterRunner& runner, const Cell& cell) {
    const MeterCounts& counts = runner.counts();
    const Totals& totals = runner.totals();
    const std::vector<TotalledRate>& rates = totals.settings().rates;
    const auto total = [&](std::string_view name) {
        const auto index = find_named(rates, name);
        return index ? total_text(runner, *index) : "-";
    };
    std::vector<std::string> reasons;
    for (const auto& [reason, rows] : counts.rows_by_reason()) reasons.push_back(fmt::format("{} {}", reason, rows));
    return {label,
            std::to_string(counts.rows),
            std::to_string(counts.rows - counts.uncertain_rows - counts.bad_rows),
            std::to_string(counts.uncertain_rows),
            std::to_string(counts.bad_rows),
            total("total_mass"),
            total("total_volume"),
            duration_text(rates.empty() ? no_value : totals.skipped_time()),
            rates.empty() ? "-" : worst_status(totals, cell),
            joined(reasons)};
}

/// The totals that have no column of their own in the summary, each in the unit in which it is published.
void add_other_totals(const std::string& label, const MeterRunner& runner, const Cell& cell, Rows& rows) {
    const Model& model = *runner.meter().model;
    for (const Output& output : model.outputs) {
        if (output.kind != Output::Kind::other_total) continue;
        const std::size_t index = find_named(model.totals.rates, output.name).value();
        const double value = runner.totals().value(index);
        rows.push_back({label, output.name, value_text(output.unit.from_si(value), output.unit_text),
                        status_of(runner.totals(), index, cell)});
    }
}

}  // namespace

void print_summary(const Engine& engine) {
    Rows rows = {{"meter", "rows", "good", "uncertain", "bad", "total mass", "total volume", "skipped", "total status",
                  "reasons"}};
    Rows other_totals;
    for (const CellMeter& meter : engine.cell().meters) {
        for (const auto& [label, runner] : labelled_runners(engine.meter(meter.name))) {
            rows.push_back(summary_row(label, *runner, engine.cell()));
            add_other_totals(label, *runner, engine.cell(), other_totals);
        }
    }
    std::fputs((in_columns(rows) + (other_totals.empty() ? "" : "\n" + in_columns(other_totals))).c_str(), stderr);
}

}  // namespace cellflow::cli
