#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/log_settings.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/analysis/recording_export.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/display/progress.hpp"
#include "tasks/lib/formats/mcap/record_walk.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tasks/lib/formats/recording_parts.hpp"
#include "tasks/lib/results/log_export.hpp"

namespace cellflow::cli {
namespace {

int export_recording(const Arguments& arguments) {
    RecordingExport recording(arguments.all("FILE"), arguments.all("--stream"), print_warning);
    OutputFile output(arguments["--output"], arguments.all("FILE"));
    ResultTable table(recording.streams(), output);
    Progress progress;
    recording.run(table, {arguments.time("--from"), arguments.time("--to")},
                  [&](double share) { progress.show(share); });
    output.commit();
    return 0;
}

int export_file(const Arguments& arguments) {
    const std::vector<std::string>& files = arguments.all("FILE");
    ByteSource source = ByteSource::open(files[0]);
    if (mcap::is_mcap(source)) return export_recording(arguments);
    if (files.size() > 1)
        refuse("{} is no recording, and only the parts of a recording are exported together", source.name());
    LogFile file(std::move(source), {.settings = log_settings(arguments)}, print_warning);
    OutputFile output(arguments["--output"], files);
    export_log(file, {arguments.time("--from"), arguments.time("--to")}, output, print_warning);
    output.commit();
    return 0;
}

}  // namespace

Subcommand export_subcommand() {
    return {"export",
            "Print a log's numeric channels as CSV, or a recording's results as `compute` would",
            with_time_parameters({positional("FILE", "a log of any format; or a recording, or its parts in any order",
                                             Parameter::Count::some),
                                  {"-o,--output", "write the table here, in place of standard output", "FILE"},
                                  {"--stream", "these streams, measured or computed, in place of the meters'", "NAME",
                                   Parameter::Count::any},
                                  cell_settings_parameter(),
                                  sheet_parameter()}),
            {"cellflow export test-42.mcap -o flows.csv", "cellflow export test-42.mcap --stream daq intake",
             "cellflow export run.mf4 --from 60 --to 90"},
            export_file};
}

}  // namespace cellflow::cli
