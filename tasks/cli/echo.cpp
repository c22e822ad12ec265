#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/cli/subcommands.hpp"
#include "tasks/lib/cell/cell_logs.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/engine/row_status.hpp"
#include "tasks/lib/os/process.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow::cli {
namespace {

std::string header_of(const std::string& stream, const Frame& frame) {
    std::string header = frame.dates ? "time" : "time [s]";
    for (const Column& column : frame.columns) {
        header +=
            "," +
            csv_cell(printable(stream + "." + column.name + (column.unit.empty() ? "" : " [" + column.unit + "]")));
    }
    return header + "," + csv_cell(stream + ".status") +
           (has_totals(frame.columns) ? "," + csv_cell(stream + ".total_status") : "") + "\n";
}

void add_line(std::string& text, const Frame& frame, std::size_t row) {
    text += time_text(frame.time_ns[row], frame.dates);
    for (const Column& column : frame.columns) {
        text += ',';
        char number[longest_number_text];
        const bool given = (column.flags_at(row) & flag::no_sample) == 0 && std::isfinite(column.values[row]);
        if (given) text.append(number, write_number(number, column.values[row]));
    }
    text += "," + csv_cell(printable(row_status(frame, row)));
    text += has_totals(frame.columns) ? "," + total_status(flags_of_totals(frame, row)) + "\n" : "\n";
}

int echo(const Arguments& arguments) {
    std::uint64_t remaining = arguments.has("--count") ? arguments.whole_number("--count", 1, 1ULL << 53) : UINT64_MAX;
    catch_signals();
    const RunningCell cell(arguments["CELL"]);
    const std::string stream = arguments["STREAM"];
    std::vector<std::string> known = names_of(cell->meters);
    for (const auto& [name, variables] : cell->measured()) known.push_back(name);
    if (stream.empty() || stream.starts_with('_')) refuse("expected a stream's name{}", suggestion(stream, known));
    if (std::ranges::count(known, stream) == 0)
        print_warning("the cell knows no stream '" + stream + "'" + suggestion(stream, known));
    BusClient bus(cell.address());
    bus.listen_to({stream});
    bus.join();
    std::fputs(("ready: listening to " + printable(stream) + "\n").c_str(), stderr);

    std::string header;
    const auto print_next = [&] {
        const ReceivedFrame* received = bus.next();
        if (received == nullptr || received->frame.rows() == 0) return;
        std::string text = header_of(stream, received->frame);
        if (std::exchange(header, text) == text) text.clear();
        for (std::size_t row = 0; row < received->frame.rows() && remaining > 0; ++row, --remaining)
            add_line(text, received->frame, row);
        print_now(text);
    };
    while (remaining > 0 && !stop_requested() && !take_reload_request()) print_next();
    if (remaining > 0) bus.drain(print_next);
    return 0;
}

}  // namespace

Subcommand echo_subcommand() {
    return {"echo",
            "Print a running cell's stream as CSV, row by row as it comes",
            {cell_parameter(),
             positional("STREAM", "a meter's name, or a measured stream"),
             {"-n,--count", "end after this many rows", "N"}},
            {"cellflow echo cell.toml intake", "cellflow echo cell.toml daq -n 5"},
            echo};
}

}  // namespace cellflow::cli
