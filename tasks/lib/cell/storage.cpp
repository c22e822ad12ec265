#include "tasks/lib/cell/storage.hpp"

#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/bus/cell_address.hpp"
#include "tasks/lib/os/clock.hpp"

namespace cellflow {

namespace fs = std::filesystem;

fs::path state_folder(const Cell& cell) {
    if (!cell.state_folder.empty()) return cell.state_folder;
    const char* state = std::getenv("XDG_STATE_HOME");
    const char* home = std::getenv("HOME");
    const fs::path root =
        state != nullptr && *state == '/' ? state : fs::path(home != nullptr ? home : ".") / ".local/state";
    return root / "cellflow" /
           fmt::format("{}-{:08x}", file_name_for(cell.name), fingerprint(cell.folder.string()) >> 32);
}

std::optional<Alarm> disk_alarm(const fs::path& folder) {
    std::error_code unknown;
    const fs::space_info space = fs::space(folder, unknown);
    if (unknown || space.available >= std::min<std::uintmax_t>(space.capacity / 10, 1'000'000'000)) return std::nullopt;
    const std::string name = printable(folder.string());
    return Alarm{AlarmKind::disk_full, name,
                 fmt::format("the disk with {} is nearly full: {} MB are free", name, space.available / 1'000'000),
                 "Free some space"};
}

fs::path keep_damaged_file(const fs::path& file) {
    fs::path aside = fmt::format("{}.damaged-{}", file.string(), wall_clock_ns());
    std::error_code reported_when_saving;
    fs::rename(file, aside, reported_when_saving);
    return aside;
}

}  // namespace cellflow
