#include "tasks/meter/totals_store.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/cell_address.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/lib/os/log.hpp"
#include "tasks/lib/os/output_file.hpp"

namespace cellflow {
namespace {

namespace fs = std::filesystem;

constexpr int totals_format = 1;

double number_in(const Node& document, std::string_view key) {
    const Node* value = document.find(key);
    const bool numeric = value != nullptr && (value->kind == Node::Kind::number || value->kind == Node::Kind::boolean);
    if (!numeric || (!std::isfinite(value->number) && key != "last_time_s")) refuse("it has no number '{}'", key);
    return value->number;
}

}  // namespace

fs::path state_folder(const Cell& cell) {
    if (!cell.state_folder.empty()) return cell.state_folder;
    const char* state = std::getenv("XDG_STATE_HOME");
    const char* home = std::getenv("HOME");
    const fs::path root =
        state != nullptr && *state == '/' ? state : fs::path(home != nullptr ? home : ".") / ".local/state";
    return root / "cellflow" /
           fmt::format("{}-{:08x}", file_name_for(cell.name), fingerprint(cell.folder.string()) >> 32);
}

TotalsStore::~TotalsStore() {
    if (!writer_.joinable()) return;
    {
        const std::lock_guard lock(mutex_);
        closed_ = true;
    }
    wake_.notify_all();
    writer_.join();
}

TotalValues TotalsStore::load(const std::string& meter) const {
    const fs::path file = file_of(meter);
    if (access(file.c_str(), F_OK) != 0) {
        log::info(fmt::format("{}: totals start from zero, and are saved in {}", meter, file.string()));
        return {};
    }
    try {
        const Node saved = read_document(file);
        if (number_in(saved, "format") > totals_format) fail("{} was written by a newer release", file.string());
        const TotalValues values{number_in(saved, "mass_kg"), number_in(saved, "volume_m3"),
                                 number_in(saved, "skipped_s"), number_in(saved, "last_time_s")};
        const std::string resumed =
            fmt::format("{}: totals resume from {:.9g} kg, {:.9g} m3", meter, values.mass, values.volume);
        if (number_in(saved, "final") != 0) {
            log::info(resumed);
        } else {
            log::warning(resumed + ", as saved before a crash: up to a second is lost, and counts as skipped_time");
        }
        return values;
    } catch (const InputError& error) {
        const fs::path aside = fmt::format("{}.damaged-{}", file.string(), wall_clock_ns());
        fs::rename(file, aside);
        log::error(fmt::format("{}: totals start from zero; their file is damaged ({}) and kept as {}", meter,
                               error.what(), aside.string()));
        return {};
    }
}

void TotalsStore::save(const std::string& meter, const TotalValues& values, bool final) {
    std::string text = fmt::format(
        "format = {}\nmass_kg = {:.16e}\nvolume_m3 = {:.16e}\nskipped_s = {:.16e}\nlast_time_s = {:.16e}\nfinal = {}\n",
        totals_format, values.mass, values.volume, values.skipped_time, values.last_time, final);
    if (last_[meter] == text) return;
    last_[meter] = text;
    if (!writer_.joinable()) writer_ = std::thread([this] { write_until_closed(); });
    const std::lock_guard lock(mutex_);
    waiting_[meter] = std::move(text);
    wake_.notify_all();
}

void TotalsStore::flush() {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [&] { return waiting_.empty() && !writing_; });
}

void TotalsStore::write_until_closed() {
    log::Throttle failures;
    std::unique_lock lock(mutex_);
    while (true) {
        wake_.wait(lock, [&] { return closed_ || !waiting_.empty(); });
        if (waiting_.empty()) return;
        const auto files = std::exchange(waiting_, {});
        writing_ = true;
        lock.unlock();
        try {
            fs::create_directories(folder_);
            for (const auto& [meter, text] : files) replace_file(file_of(meter), text);
        } catch (const std::exception& error) {
            failures.warning(std::string("totals are not being saved: ") + error.what());
        }
        lock.lock();
        writing_ = false;
        wake_.notify_all();
    }
}

}  // namespace cellflow
