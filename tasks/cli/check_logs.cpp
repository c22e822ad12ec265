#include "tasks/cli/check_logs.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/advice/advisor.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/json.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {
namespace {

std::vector<Finding> findings_in(const std::shared_ptr<const Cell>& cell, const std::vector<std::string>& arguments) {
    const std::unique_ptr<LogSet> logs = open_logs(*cell, arguments, Supply::every_stream);
    Advisor advisor(*cell, Advisor::Scope::everything);
    Engine engine(cell, {.is_live = logs->are_recordings(), .observe = advisor.observer()},
                  [&](const std::string& meter, const Frame& frame) { advisor.take(meter, frame); });
    Progress progress;
    feed_engine(engine, *logs, print_warning, [&](const Message& message) {
        progress.show(logs->progress());
        advisor.take(message.stream, message.frame);
        return !message.frame.event.mark;
    });
    return advisor.findings(engine);
}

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

std::string as_json_text(const std::vector<Finding>& findings) {
    Json list = Json::list();
    for (const Finding& each : findings) {
        list.add(Json::object()
                     .set("kind", each.kind)
                     .set("meter", each.meter)
                     .set("input", each.input)
                     .set("value", each.value)
                     .set("suggest", each.suggest)
                     .set("message", each.message));
    }
    return Json::object().set("findings", list).text() + "\n";
}

}  // namespace

void check_logs(const std::shared_ptr<const Cell>& cell, const std::vector<std::string>& logs, bool as_json) {
    const std::vector<Finding> findings = findings_in(cell, logs);
    print_now(as_json ? as_json_text(findings) : as_text(findings));
}

}  // namespace cellflow::cli
