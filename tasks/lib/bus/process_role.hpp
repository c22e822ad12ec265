#pragma once

#include <string>
#include <string_view>

namespace cellflow {

/// The kinds of process that a cell has.
enum class ProcessRole {
    supervisor,
    hub,
    recorder,         ///< started by `cellflow run --record`
    manual_recorder,  ///< started by `cellflow record`; a cell may have several
    web,
    task,    ///< runs meters; its name comes from the cell file
    source,  ///< reads the instruments on one line
    sink,
};

/// The name on the bus of the process with this role. A manual recorder adds its process id to this name.
/// A source or sink adds its own name. A task has no fixed name, so its result is empty.
std::string process_name(ProcessRole role);

/// The role of the process with this name. The cell file refuses a task whose name belongs to another role.
ProcessRole role_of(std::string_view process);

}  // namespace cellflow
