#include "tasks/lib/advice/log_findings.hpp"

#include "tasks/lib/display/json.hpp"

namespace cellflow {

std::vector<Finding> findings_in(const std::shared_ptr<const Cell>& cell, LogSet& logs, const Warn& warn,
                                 const std::function<void(double)>& take_progress) {
    Advisor advisor(*cell, Advisor::Scope::everything);
    Engine engine(cell, {.is_live = logs.are_recordings(), .observe = advisor.observer()},
                  [&](const std::string& meter, const Frame& frame) { advisor.take(meter, frame); });
    feed_engine(engine, logs, warn, [&](const Message& message) {
        take_progress(logs.progress());
        advisor.take(message.stream, message.frame);
        return !message.frame.event.mark;
    });
    return advisor.findings(engine);
}

std::string findings_json(const std::vector<Finding>& findings) {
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
    return Json::object().set("findings", list).text();
}

}  // namespace cellflow
