#include "tasks/lib/bus/process_role.hpp"

#include "plugins/registry/cell/links.hpp"

namespace cellflow {

std::string process_name(ProcessRole role) {
    switch (role) {
        case ProcessRole::supervisor: return "supervisor";
        case ProcessRole::hub: return "hub";
        case ProcessRole::recorder: return "recorder";
        case ProcessRole::manual_recorder: return "recorder-";
        case ProcessRole::web: return "web";
        case ProcessRole::source: return std::string(source_process_prefix);
        case ProcessRole::sink: return std::string(sink_process_prefix);
        case ProcessRole::task: break;
    }
    return "";
}

ProcessRole role_of(std::string_view process) {
    using enum ProcessRole;
    for (const ProcessRole role : {supervisor, hub, recorder, web}) {
        if (process == process_name(role)) return role;
    }
    for (const ProcessRole role : {manual_recorder, source, sink}) {
        if (process.starts_with(process_name(role))) return role;
    }
    return task;
}

}  // namespace cellflow
