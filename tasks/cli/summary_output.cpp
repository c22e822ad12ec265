#include "tasks/cli/summary_output.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string_view>

#include "conversions/text.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow::cli {

std::vector<Parameter> PointOutput::parameters(std::vector<Parameter> others) {
    others.insert(others.end(), {{"--weight", "the interval's weight in a composite result", "NUMBER"},
                                 {"-o,--output", "also append the interval to this table", "FILE.csv"},
                                 details_parameter(),
                                 {"--json", "print JSON, in SI"}});
    return others;
}

PointOutput::PointOutput(const Arguments& arguments, const Cell& cell)
    : file_(arguments["--output"]), prints_json_(arguments.has("--json")), detail_(detail_in(arguments)) {
    if (file_.empty()) return;
    const OutputFile can_be_written(file_, {arguments["CELL"]});
    text_so_far(cell);
}

std::pair<std::string, TableColumns> PointOutput::text_so_far(const Cell& cell) const {
    std::ostringstream old;
    if (std::filesystem::is_regular_file(file_)) old << std::ifstream(file_).rdbuf();
    std::string text = old.str();
    if (text.empty()) return {csv_heading(cell), TableColumns::all};
    std::string_view first_line = trimmed(std::string_view(text).substr(0, text.find('\n')));
    if (first_line.starts_with("\xEF\xBB\xBF")) first_line.remove_prefix(3);  // a spreadsheet has saved it again
    for (const TableColumns columns : {TableColumns::all, TableColumns::of_release_0_2}) {
        if (first_line == trimmed(csv_heading(cell, columns)))
            return {text.ends_with('\n') ? text : text + "\n", columns};
    }
    refuse("{} has other columns than this cell's points; name a new file", printable(file_));
}

int PointOutput::give(const Cell& cell, const IntervalSummary& interval) const {
    print_now(prints_json_ ? summary_json(cell, {interval}).text() + "\n" : summary_text(cell, {interval}, detail_));
    if (!file_.empty()) {
        // Two points that end together must both get their row. The file is replaced, so its folder holds the lock.
        const Descriptor folder(open(std::filesystem::absolute(file_).parent_path().c_str(), O_RDONLY | O_CLOEXEC),
                                file_);
        flock(folder.number(), LOCK_EX);
        const auto [text, columns] = text_so_far(cell);
        replace_file(file_, text + csv_row(cell, interval, columns));
    }
    return std::ranges::all_of(interval.values, [](const ValueSummary& value) { return is_bad(value.flags); }) ? 1 : 0;
}

}  // namespace cellflow::cli
