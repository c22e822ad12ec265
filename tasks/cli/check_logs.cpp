#include "tasks/cli/check_logs.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/advice/log_findings.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

std::string as_text(const std::vector<Finding>& findings) {
    if (findings.empty()) return "no finding\n";
    std::vector<std::string> paragraphs;
    for (const Finding& each : findings) {
        std::string& text = paragraphs.emplace_back(fmt::format("{}: {}{}{}\n  {}.\n", each.kind, each.meter,
                                                                each.input.empty() ? "" : ", input ",
                                                                printable(each.input), printable(each.message)));
        if (!each.suggest.empty()) text += fmt::format("    {}\n", printable(each.suggest));
    }
    return joined(paragraphs, "\n");
}

}  // namespace

void check_logs(const std::shared_ptr<const Cell>& cell, const std::vector<std::string>& logs, bool as_json) {
    const std::vector<Finding> findings = [&] {
        Progress progress;
        return findings_in(cell, *open_logs(*cell, logs, Supply::every_stream), print_warning,
                           [&](double share) { progress.show(share); });
    }();
    print_now(as_json ? findings_json(findings) + "\n" : as_text(findings));
}

}  // namespace cellflow::cli
