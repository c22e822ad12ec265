#include "tasks/lib/cell/running_cell.hpp"

#include <cstdio>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "plugins/builtin/builtin.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view running_name = "running.toml";

CellAddress address_in(const fs::path& file) {
    const Cell located = locate_cell(CellSource::read(file));
    return {located.name, located.bus};
}

Cell load_running(const fs::path& file) {
    fs::path copy;
    if (startup_info()) {
        copy = startup_info()->running_copy;
    } else if (const CellAddress address = locate(file); address.is_supervised()) {
        address.check();
        copy = running_copy(address);
    }
    if (!startup_info() && (copy.empty() || !exists(copy))) return load_cell(file);
    CellSource source = CellSource::read(copy);
    source.folder = CellSource::folder_of(file);
    return build_cell(source, builtin_types());
}

}  // namespace

CellAddress locate(const fs::path& file) {
    try {
        return address_in(file);
    } catch (const InputError&) {
        std::error_code gone;
        for (const auto& folder : fs::directory_iterator(runtime_root(), gone)) {
            const bool runs_it = fs::equivalent(source_link(folder), file, gone) &&
                                 LockFile::owner(folder.path() / (process_name(ProcessRole::supervisor) + ".pid"));
            if (runs_it) return address_in(folder.path() / running_name);
        }
        throw;
    }
}

void link_source(const CellAddress& address, const fs::path& file) {
    fs::remove(source_link(address.folder()));
    fs::create_symlink(fs::absolute(file), source_link(address.folder()));
}

fs::path running_copy(const CellAddress& address) { return address.folder() / running_name; }

fs::path held_samples_file(const fs::path& folder, const std::string& task) { return folder / (task + ".held"); }

std::vector<fs::path> held_samples_files(const fs::path& folder) {
    std::vector<fs::path> files;
    std::error_code gone;
    for (fs::directory_iterator entry(folder, gone), end; entry != end; entry.increment(gone)) {
        if (entry->path().extension() == ".held") files.push_back(entry->path());
    }
    return files;
}

void print_warnings(const Cell& cell) {
    if (startup_info()) return;
    for (const std::string& warning : cell.warnings) std::fprintf(stderr, "warning: %s\n", warning.c_str());
}

std::string today() { return time_text(wall_clock_ns(), true).substr(0, 10); }

void warn_of_overdue_calibrations(const Cell& cell) {
    for (const CellMeter& meter : cell.meters) {
        const std::string& due = meter.model->certificate.due;
        if (!due.empty() && due < today())
            std::fprintf(stderr, "warning: the calibration of '%s' is overdue: it was due on %s\n", meter.name.c_str(),
                         due.c_str());
    }
}

RunningCell::RunningCell(fs::path file) : file_(std::move(file)) { adopt(load_running(file_)); }

RunningCell::RunningCell(fs::path file, Cell cell) : file_(std::move(file)) { adopt(std::move(cell)); }

void RunningCell::adopt(Cell cell) {
    cell_ = std::make_shared<const Cell>(std::move(cell));
    fingerprint_ = cellflow::fingerprint(cell_->text);
}

Cell RunningCell::read_again() const {
    Cell next = load_cell(file_);
    if (next.name != cell_->name || next.bus != cell_->bus || next.state_folder != cell_->state_folder) {
        refuse("{}: a reload cannot change the cell's name, its state_folder or its [bus]; restart the cell for that",
               file_.string());
    }
    return next;
}

bool RunningCell::follow(const ReceivedFrame& received) {
    const Event& event = received.frame.event;
    if (event.kind != Event::Kind::reload || received.stream != event_stream || event.text == cell_->text) return false;
    try {
        Cell next = read_again();
        if (next.text != event.text) refuse("{} is not the file that was checked", file_.string());
        adopt(std::move(next));
        return true;
    } catch (const InputError& error) {
        refusals_.warning(std::string("not reloading: ") + error.what());
        return false;
    }
}

}  // namespace cellflow
