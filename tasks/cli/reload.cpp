#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/bus/health_query.hpp"
#include "tasks/lib/cell/running_cell.hpp"

namespace cellflow::cli {
namespace {

int reload(const Arguments& arguments) {
    constexpr std::chrono::seconds timeout(10);
    const RunningCell running(arguments["CELL"]);
    std::error_code no_supervisor;
    const auto source = std::filesystem::read_symlink(source_link(running.address().folder()), no_supervisor);
    if (!no_supervisor && !equivalent(source, running.file(), no_supervisor) && running.address().is_supervised()) {
        refuse("cell '{}' runs from {}: edit and reload that file", running->name, source.string());
    }
    const Cell next = running.read_again();
    print_warnings(next);
    BusClient bus(running.address());
    bus.follow_health();
    bus.join();
    const std::string supervisor = process_name(ProcessRole::supervisor);
    if (running.address().is_supervised()) ping_processes(bus, {supervisor}, timeout);
    bus.publish({Event::Kind::reload, "", next.text});

    const std::vector<std::string> tasks = next.tasks();
    std::set<std::string> followers(tasks.begin(), tasks.end());
    if (running.address().is_supervised()) followers.insert(supervisor);
    if (runs_links(bus.peers())) std::ranges::move(next.link_processes(), std::inserter(followers, followers.end()));
    const std::uint64_t wanted = fingerprint(next.text);
    const auto behind = ping_processes(bus, followers, timeout, [&](const Health& health) {
        return health.is_running() && health.cell_fingerprint == wanted;
    });
    if (!behind.empty()) {
        fail(
            "{} did not take up the new file. Each process reads the file that it was started with, and without "
            "`cellflow run` a new task has to be started by hand",
            joined(behind));
    }
    std::fprintf(stderr, "reloaded: %s\n", joined(names_of(next.meters)).c_str());
    return 0;
}

}  // namespace

Subcommand reload_subcommand() {
    return {"reload",
            "Check the cell file, then swap it in between two frames; a bad file changes nothing",
            {cell_parameter()},
            {"cellflow reload cell.toml"},
            reload};
}

}  // namespace cellflow::cli
