#include "tasks/cli/compute_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "conversions/text.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/total_advice.hpp"

namespace cellflow::cli {
namespace {

std::vector<std::string> summary_row(const std::string& label, const MeterRunner& runner) {
    const MeterCounts& counts = runner.counts();
    const Totals& totals = runner.totals();
    const std::vector<TotalledRate>& rates = totals.settings().rates;
    const auto total = [&](std::string_view name) {
        const auto index = find_named(rates, name);
        return index ? figure(totals.value(*index), si_unit(rates[*index].quantity)) : "-";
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
            figure(rates.empty() ? no_value : totals.skipped_time(), "s"),
            rates.empty() ? "-" : status_of_totals(totals),
            joined(reasons)};
}

/// The totals that have no column of their own in the summary, each in the unit in which it is published.
void add_other_totals(const std::string& label, const MeterRunner& runner, Rows& rows) {
    const Model& model = *runner.meter().model;
    for (const Output& output : model.outputs) {
        if (output.kind != Output::Kind::other_total) continue;
        const double value = runner.totals().value(*find_named(model.totals.rates, output.name));
        rows.push_back({label, output.name, figure(output.unit.from_si(value), output.unit_text),
                        status_of_totals(runner.totals())});
    }
}

}  // namespace

void print_summary(const Engine& engine) {
    Rows rows = {{"meter", "rows", "good", "uncertain", "bad", "total mass", "total volume", "skipped", "total status",
                  "reasons"}};
    Rows other_totals;
    for (const CellMeter& meter : engine.cell().meters) {
        for (const auto& [label, runner] : labelled_runners(engine.meter(meter.name))) {
            rows.push_back(summary_row(label, *runner));
            add_other_totals(label, *runner, other_totals);
        }
    }
    std::fputs((in_columns(rows) + (other_totals.empty() ? "" : "\n" + in_columns(other_totals))).c_str(), stderr);
}

}  // namespace cellflow::cli
