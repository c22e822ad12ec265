#pragma once

#include "tasks/cli/subcommand.hpp"

/// Each is defined in the file of its name.
namespace cellflow::cli {

Verb check_verb();
Verb calc_verb();
Verb compute_verb();
Verb fit_verb();
Verb types_verb();
Verb convert_verb();

Verb run_verb();
Verb hub_verb();
Verb task_verb();
Verb replay_verb();
Verb echo_verb();
Verb status_verb();
Verb watch_verb();
Verb web_verb();
Verb reload_verb();
Verb reset_verb();
Verb zero_verb();
Verb clear_verb();
Verb keygen_verb();

Verb record_verb();
Verb info_verb();
Verb export_verb();
Verb verify_verb();

Verb completion_verb();

}  // namespace cellflow::cli
