#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/cli/columns.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/link/source_reader.hpp"

namespace cellflow::cli {
namespace {

/// The sources alone, so that a source can be tried while the meters are still being written.
std::shared_ptr<const SourceLink> load_source(const std::string& file, const std::string& name) {
    CellSource text = CellSource::read(file);
    for (const char* section : {"meter", "limit", "sink", "stream"}) text.document.erase(section);
    text.document.entry("cell").erase("point_variables");
    const Node* sources = text.document.find("source");
    if (sources == nullptr || sources->find(name) == nullptr) {
        refuse("the cell has no [source.{}]{}", printable(name),
               sources != nullptr ? suggestion(name, names_of(sources->children)) : "");
    }
    const Cell cell = build_cell(text, builtin_types());
    print_warnings(cell);
    return *std::ranges::find_if(cell.sources, [&](const auto& source) { return source->name == name; });
}

/// Reads until every variable has had a sample, a read fails, or the time is over.
LinkReport read_once(const std::shared_ptr<const SourceLink>& source, Clock::duration longest_wait) {
    const Wakeup never;
    SystemPort port(never);
    port.explain = [](std::string_view label, const std::string& text) {
        print_now(std::string(trimmed(label).empty() ? "" : fmt::format("{:<11} {}", printable(label), trimmed(text))) +
                  "\n");
    };
    ConnectionAttempt attempt;
    SourceReader reader({source}, port, attempt);
    LinkReport result{.samples = std::vector(source->variables.size(), SourceSample{no_value, flag::no_sample})};
    const auto is_unread = [](const SourceSample& sample) { return sample.flags == flag::no_sample; };
    for (const Instant deadline = Clock::now() + longest_wait;
         result.error.empty() && std::ranges::any_of(result.samples, is_unread);) {
        std::vector<LinkReport> reports;
        reader.step(reports);
        for (const LinkReport& report : reports) {
            result.error = report.error;
            for (std::size_t v = 0; v < report.samples.size(); ++v) {
                if (!is_unread(report.samples[v])) result.samples[v] = report.samples[v];
            }
        }
        if (result.error.empty() && Clock::now() > deadline && std::ranges::any_of(result.samples, is_unread))
            result.error = fmt::format("not every variable has come within {} s; --wait gives more time",
                                       seconds_of(longest_wait));
    }
    return result;
}

int probe(const Arguments& arguments) {
    std::signal(SIGPIPE, SIG_IGN);
    const std::chrono::duration<double> wait(arguments.has("--wait") ? std::clamp(arguments.seconds("--wait"), 0.0, 1e6)
                                                                     : 10);
    const std::shared_ptr<const SourceLink> source = load_source(arguments["CELL"], arguments["SOURCE"]);
    print_now(fmt::format("{}: {} at {}\n", source->name, source->type->name, source->endpoint.text));
    const LinkReport result = read_once(source, std::chrono::duration_cast<Clock::duration>(wait));
    Rows rows = {{"VARIABLE", "VALUE", "STATUS"}};
    for (std::size_t v = 0; v < result.samples.size(); ++v) {
        const auto& [value, flags] = result.samples[v];
        const std::string status = fmt::format("{} {}", name_of(quality_of(flags)), joined(reason_names(flags), " "));
        rows.push_back({source->variables[v].name, figure(value, source->variables[v].unit),
                        flags == flag::no_sample ? "no sample" : std::string(trimmed(status))});
    }
    print_now("\n" + in_columns(rows));
    if (!result.error.empty()) fail("{}", printable(result.error));
    return 0;
}

}  // namespace

Subcommand probe_subcommand() {
    return {"probe",
            "Read a source once, with no running cell, and show what came and what it means",
            {cell_parameter(),
             positional("SOURCE", "the name of a [source.NAME]"),
             {"--wait", "how long to wait for a source that streams; else 10 s", "TIME"}},
            {"cellflow probe cell.toml fuel"},
            probe};
}

}  // namespace cellflow::cli
