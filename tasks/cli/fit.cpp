#include <fmt/format.h>

#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/log_settings.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/report/fit_report.hpp"
#include "tasks/lib/formats/small_table.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

std::vector<TableColumn> read_points(const Arguments& arguments, const CellSource& source) {
    StreamSettings settings =
        arguments.has("--stream") ? stream_settings(source, arguments["--stream"]) : StreamSettings{};
    if (arguments.has("--sheet")) settings.sheet = arguments["--sheet"];
    return calibration_columns(read_small_table(ByteSource::open(arguments["TABLE"]), settings, print_warning));
}

/// Every form's residuals side by side.
std::string comparison_text(const Calibration& calibration) {
    const std::vector<std::string>& forms = calibration.type().fit_forms;
    if (forms.empty())
        refuse("the type {} has one form only, so there is nothing to --compare", calibration.type().name);
    Rows rows;
    std::string notes;
    for (const std::string& form : forms) {
        try {
            const Assessment each = fit_meter(calibration.with_form(form));
            Rows own = report::point_rows(each);
            own[0][4] = form;
            const auto statistic = [&](const char* name, const std::string& text) {
                own.push_back({name, "", "", "", text});
            };
            statistic("worst", fmt::format("{:+.4f} %", each.worst_residual));
            statistic("standard error", fmt::format("{:.4f} %", each.standard_error));
            statistic("r²", fmt::format("{:.8f}", each.r_squared));
            rows.resize(own.size());
            for (std::size_t i = 0; i < own.size(); ++i) {
                if (rows[i].empty()) rows[i].assign(own[i].begin(), own[i].begin() + 3);
                rows[i].push_back(own[i][4]);
            }
        } catch (const InputError& error) {
            notes += fmt::format("{}: {}\n", form, error.what());
        }
    }
    return in_columns(rows) + notes + "\n";
}

int fit(const Arguments& arguments) {
    const CellSource source = CellSource::read(arguments["CELL"]);
    FitOptions options{.form = arguments["--form"],
                       .all_points = arguments.has("--all-points"),
                       .instrument = arguments["--instrument"],
                       .max = arguments["--max"]};
    if ((arguments.has("--instrument") || arguments.has("--max")) && !arguments.has("--verify"))
        refuse("--instrument and --max go with --verify");
    if (arguments.has("--terms")) options.terms = static_cast<int>(arguments.whole_number("--terms", 1, 10));
    const Calibration calibration(source, builtin_types(), arguments["METER"], read_points(arguments, source), options);
    for (const std::string& warning : calibration.warnings()) print_warning(warning);
    const bool verifying = arguments.has("--verify");
    if (arguments.has("--compare") && !verifying) std::fputs(comparison_text(calibration).c_str(), stderr);
    const Assessment result = verifying ? verify_meter(calibration) : fit_meter(calibration);

    std::string text = in_columns(report::point_rows(result)) + "\n" + in_columns(report::statistics_rows(result));
    for (const std::string& note : result.notes) text += printable(note) + "\n";
    if (result.passed && !verifying) text += *result.passed ? "PASS\n" : "FAIL\n";
    std::fputs(text.c_str(), stderr);
    if (arguments.has("--report")) {
        std::vector<std::string> inputs(source.files.begin(), source.files.end());
        inputs.push_back(arguments["TABLE"]);
        OutputFile page(arguments["--report"], inputs);
        const std::string title = (verifying ? "Linearity of " : "Calibration of ") + arguments["METER"];
        page.write(report::fit_report(title, arguments["TABLE"], result));
        page.commit();
    }
    print_now(!verifying ? result.table : *result.passed ? "PASS\n" : "FAIL\n");
    return result.passed.value_or(true) ? 0 : 1;
}

}  // namespace

Subcommand fit_subcommand() {
    return {"fit",
            "Find a meter's coefficients from calibration points, as TOML; exits 1 if a regulation's criteria fail",
            {cell_parameter(),
             positional("METER", "the meter's name; its coefficients may be absent"),
             positional("TABLE", "points with a column for each streamed input, and one for the reference"),
             {"--terms", "how many a polynomial has; 3 by default", "N"},
             {"--form", "fit this equation in place of the cell file's", "FORM"},
             {"--compare", "also show every form's residuals side by side"},
             {"--all-points", "keep the points that the method would leave out"},
             {"--verify", "fit nothing: judge the meter by the linearity criteria of 40 CFR 1065.307"},
             {"--instrument", "with --verify: whose limits apply, such as flow, scale, pressure or analyser", "KIND"},
             {"--max", "with --verify: the value of which the limits are shares; else the largest reference", "VALUE"},
             {"--stream", "read the table with the settings of this [stream]", "NAME"},
             sheet_parameter(),
             {"--report", "also write a page with the curve and the residuals", "FILE.html"}},
            {"cellflow fit cell.toml intake points.csv --compare", "cellflow fit cell.toml intake points.csv --verify"},
            fit};
}

}  // namespace cellflow::cli
