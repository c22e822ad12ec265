#include "tasks/lib/bus/process_role.hpp"

namespace cellflow {

std::string process_name(ProcessRole role) {
    switch (role) {
        case ProcessRole::supervisor: return "supervisor";
        case ProcessRole::hub: return "hub";
        case ProcessRole::recorder: return "recorder";
        case ProcessRole::manual_recorder: return "recorder-";
        case ProcessRole::web: return "web";
        case ProcessRole::task: break;
    }
    return "";
}

ProcessRole role_of(std::string_view process) {
    using enum ProcessRole;
    for (const ProcessRole role : {supervisor, hub, recorder, web}) {
        if (process == process_name(role)) return role;
    }
    return process.starts_with(process_name(manual_recorder)) ? manual_recorder : task;
}

}  // namespace cellflow
