#pragma once

#include "tasks/cli/subcommand.hpp"

/// Each subcommand is defined in the file of its name.
namespace cellflow::cli {

Subcommand check_subcommand();
Subcommand calc_subcommand();
Subcommand compute_subcommand();
Subcommand summary_subcommand();
Subcommand fit_subcommand();
Subcommand types_subcommand();
Subcommand convert_subcommand();
Subcommand probe_subcommand();

Subcommand run_subcommand();
Subcommand hub_subcommand();
Subcommand task_subcommand();
Subcommand replay_subcommand();
Subcommand echo_subcommand();
Subcommand status_subcommand();
Subcommand watch_subcommand();
Subcommand web_subcommand();
Subcommand reload_subcommand();
Subcommand mark_subcommand();
Subcommand point_subcommand();
Subcommand reset_subcommand();
Subcommand zero_subcommand();
Subcommand clear_subcommand();
Subcommand keygen_subcommand();

Subcommand record_subcommand();
Subcommand info_subcommand();
Subcommand export_subcommand();
Subcommand verify_subcommand();

Subcommand completion_subcommand();
Subcommand man_page_subcommand();

}  // namespace cellflow::cli
