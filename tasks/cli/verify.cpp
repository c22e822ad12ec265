#include <fmt/format.h>

#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/results/csv.hpp"
#include "tasks/lib/verify/verifier.hpp"

namespace cellflow::cli {
namespace {

std::string per_cent(double share) { return std::isfinite(share) ? fmt::format("{:+.4g} %", 100 * share) : "-"; }

std::string from_to(double was, double is, const std::string& unit) {
    return fmt::format("{} -> {} ({})", figure(was), figure(is, unit), per_cent(is / was - 1));
}

std::string difference_text(const Comparison::Difference& moved) {
    std::vector<std::string> parts;
    if (moved.rows > moved.one_sided_rows) {
        parts.push_back(fmt::format("{} rows move, by up to {} and {}", moved.rows - moved.one_sided_rows,
                                    figure(moved.largest, moved.unit), per_cent(moved.largest_share)));
    }
    if (moved.one_sided_rows > 0)
        parts.push_back(fmt::format("{} rows gain or lose their value", moved.one_sided_rows));
    return joined(parts, "; ");
}

Rows difference_rows(const Comparison::Outcome& outcome) {
    Rows rows;
    for (const auto& [name, moved] : outcome.outputs) {
        if (moved.rows == 0) {
            rows.push_back({name, "the same"});
            continue;
        }
        rows.push_back({name, difference_text(moved)});
        if (name.starts_with("total_"))
            rows.push_back({"", "at the end " + from_to(moved.last_recorded, moved.last_recomputed, moved.unit)});
        for (const FlowTotals& totals : moved.totals) {
            if (totals.recorded() == 0 && totals.recomputed() == 0) continue;
            const bool is_replay_beside_live = &totals != moved.totals.data() && moved.totals[0].recorded() != 0;
            rows.push_back(
                {"", (is_replay_beside_live ? "its replayed total " : "its total ") +
                         from_to(totals.recorded(), totals.recomputed(), name == "mass_flow" ? "kg" : "m3")});
        }
    }
    if (outcome.other_status > 0) rows.push_back({"status", fmt::format("differs in {} rows", outcome.other_status)});
    return rows;
}

std::string outcome_text(const std::string& meter, const Comparison::Outcome& outcome) {
    std::string text = fmt::format("{}: {} rows identical", meter, outcome.same);
    if (outcome.different > 0) {
        text += fmt::format(", {} DIFFERENT, the first at {}", outcome.different,
                            time_text(*outcome.first_difference_ns, outcome.dates));
    }
    if (outcome.not_recorded > 0)
        text += fmt::format("; {} more can be computed but were not recorded", outcome.not_recorded);
    if (outcome.unsupported > 0)
        text += fmt::format("; {} rest on data that the recording does not hold", outcome.unsupported);
    if (outcome.joined_midway && outcome.same + outcome.different + outcome.unsupported > 0) {
        text += " (it was running before the recording began)";
    }
    return text + "\n" + (outcome.different > 0 ? in_columns(difference_rows(outcome), "  ") : "");
}

int verify_recording(const Arguments& arguments) {
    VerifyOptions options{.parts = arguments.all("FILE")};
    if (arguments.has("--plugins")) options.plugin_folder = arguments["--plugins"];
    if (arguments.has("--cell")) {
        options.other_cell = std::make_shared<const Cell>(load_cell(arguments["--cell"]));
        print_warnings(*options.other_cell);
    }
    const Verification result = verify(options);
    for (const std::string& problem : result.problems) print_warning(problem);
    bool reproduced = true;
    for (const auto& [meter, outcome] : result.meters) {
        print_now(outcome_text(meter, outcome));
        reproduced = reproduced && outcome.different == 0 && (outcome.unsupported == 0 || outcome.joined_midway);
    }
    const bool differs =
        std::ranges::any_of(result.meters, [](const auto& meter) { return meter.second.different > 0; });
    if ((differs || !reproduced) && !result.recorded_version.empty() && result.recorded_version != version()) {
        print_now(
            fmt::format("cellflow {} made this recording, and this is cellflow {}: a difference may be a correction "
                        "between those releases\n",
                        result.recorded_version, version()));
    }
    const auto was_compared = [](const auto& meter) { return meter.second.same + meter.second.different > 0; };
    if (std::ranges::none_of(result.meters, was_compared)) {
        print_now("NOT VERIFIED: the recording has no row that could be compared\n");
        return 1;
    }
    if (options.other_cell) return 0;
    print_now(reproduced ? "verified: every result that could be compared is reproduced\n" : "NOT VERIFIED\n");
    return reproduced ? 0 : 1;
}

}  // namespace

Subcommand verify_subcommand() {
    return {"verify",
            "Recompute a recording from its own cell file, and report any difference; exits 1 if there is one",
            {positional("FILE", "the recording, or its parts in any order", Parameter::Count::some),
             {"--cell", "recompute with this cell file, and show how far each output and total moves", "CELL"},
             {"--plugins", "load the plugins that the recording names, relative to this folder", "FOLDER"}},
            {"cellflow verify test-42.mcap", "cellflow verify test-42.mcap --cell corrected.toml"},
            verify_recording};
}

}  // namespace cellflow::cli
