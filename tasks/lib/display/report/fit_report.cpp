#include "tasks/lib/display/report/fit_report.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/constants.hpp"
#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/display/number_text.hpp"
#include "tasks/lib/display/report/html.hpp"
#include "tasks/lib/display/report/plot.hpp"

namespace cellflow::report {
namespace {

std::string signed_per_cent(double value) { return std::isnan(value) ? "-" : fmt::format("{:+.4f} %", value); }

/// Inserts each point's pressure and temperature after its number.
std::vector<std::vector<std::string>> with_states(std::vector<std::vector<std::string>> rows,
                                                  const Assessment& assessment) {
    rows[0].insert(rows[0].begin() + 1, {"pressure [kPa]", "temperature [degC]"});
    for (std::size_t i = 0; i < assessment.rows.size(); ++i) {
        const Assessment::Row& point = assessment.rows[i];
        rows[i + 1].insert(rows[i + 1].begin() + 1,
                           {number_text(point.pressure / 1000), number_text(point.temperature - constants::ice_point)});
    }
    return rows;
}

}  // namespace

std::vector<std::vector<std::string>> point_rows(const Assessment& assessment) {
    std::vector<std::vector<std::string>> rows = {
        {"point", assessment.signal_label, assessment.reference_label, "meter", "residual", ""}};
    for (const Assessment::Row& row : assessment.rows) {
        // A residual is a hundredth of a per cent, so these need more digits than usual.
        const auto text = [](double value) { return number_text(value, {.digits = 7}); };
        rows.push_back({std::to_string(rows.size()), text(row.signal), text(row.reference), text(row.meter),
                        signed_per_cent(row.residual()), row.left_out.empty() ? "" : "left out: " + row.left_out});
    }
    return rows;
}

std::vector<std::vector<std::string>> statistics_rows(const Assessment& assessment) {
    const double error = assessment.standard_error;
    return {{"worst residual", signed_per_cent(assessment.worst_residual) + " of reading"},
            {"standard error", std::isnan(error) ? "none: the curve goes through every point"
                                                 : fmt::format("{:.4f} % of reading", error)},
            {"r²", fmt::format("{:.8f}", assessment.r_squared)}};
}

std::string fit_report(const std::string& title, const std::string& table_file, const Assessment& assessment) {
    Plot curve{assessment.signal_label,
               assessment.reference_label,
               {{Plot::Style::line, assessment.curve}, {Plot::Style::dots}, {Plot::Style::rings}},
               false,
               300};
    Plot residuals{assessment.signal_label, "residual [% of reading]", {{Plot::Style::dots}}, true, 200};
    for (const Assessment::Row& row : assessment.rows) {
        curve.series[row.left_out.empty() ? 1 : 2].points.push_back({row.signal, row.reference});
        residuals.series[0].points.push_back({row.signal, row.left_out.empty() ? row.residual() : no_value});
    }
    std::vector<std::vector<std::string>> facts = statistics_rows(assessment);
    facts.insert(
        facts.begin(),
        {{}, {"report made", today()}, {"release", "cellflow " + std::string(version())}, {"points from", table_file}});
    const Certificate& certificate = assessment.certificate;
    if (!certificate.serial.empty()) facts.push_back({"serial number", certificate.serial});
    if (!certificate.date.empty()) facts.push_back({"calibrated", certificate.date});
    if (!certificate.due.empty()) facts.push_back({"calibration due", certificate.due});
    if (assessment.passed) facts.push_back({"verdict", *assessment.passed ? "PASS" : "FAIL"});
    return page(
        title,
        table(facts) + (assessment.notes.empty() ? "" : listing(joined(assessment.notes, "\n"))) +
            heading("Curve and residuals") + curve.svg() + residuals.svg() +
            paragraph("The line is the meter at the state of a middle point; each residual is at its own point's "
                      "state. Rings are points that were left out.") +
            heading("Points") + table(with_states(point_rows(assessment), assessment)) + heading("The meter") +
            listing(assessment.table));
}

}  // namespace cellflow::report
