#include "tasks/meter/totals_store.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/bus/cell_address.hpp"
#include "tasks/lib/engine/totals.hpp"
#include "tasks/lib/os/clock.hpp"
#include "tasks/lib/os/log.hpp"
#include "tasks/meter/totals_file.hpp"

namespace cellflow {
namespace {

namespace fs = std::filesystem;

std::string file_name(const std::string& meter) { return meter + ".totals.toml"; }

std::string amounts_text(const MeterTotals& saved) {
    std::string text =
        fmt::format("{:.9g} kg, {:.9g} m3", saved.value_of("total_mass"), saved.value_of("total_volume"));
    for (const Total& total : saved.totals) {
        if (total.name != "total_mass" && total.name != "total_volume")
            text += fmt::format(", {} {:.9g} {}", total.name, total.value, total.unit);
    }
    return text;
}

}  // namespace

/// Each meter locks one byte of a shared file, so that a task needs one descriptor for any number of meters.
bool TotalsStore::set_lock(const std::string& meter, short type) const {
    struct flock byte = {
        .l_type = type, .l_whence = SEEK_SET, .l_start = static_cast<off_t>(fingerprint(meter) >> 2), .l_len = 1};
    return fcntl(locks_.number(), F_OFD_SETLK, &byte) == 0 || (errno != EAGAIN && errno != EACCES);
}

bool TotalsStore::try_lock(const std::string& meter) {
    if (unlocking_.contains(meter)) return false;  // this task's own last save of the meter is still on its way
    if (!locks_.is_open()) {
        std::error_code reported_when_saving;
        fs::create_directories(folder_, reported_when_saving);
        const fs::path file = folder_ / ".lock";
        locks_ = Descriptor(open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666), file);
    }
    return !locks_.is_open() || set_lock(meter, F_WRLCK);
}

void TotalsStore::update() {
    std::erase_if(unlocking_, [&](const auto& entry) {
        if (!saver_.is_saved(entry.second) && saver_.failure().empty()) return false;
        saver_.forget(file_name(entry.first));
        if (locks_.is_open()) set_lock(entry.first, F_UNLCK);
        return true;
    });
}

MeterTotals TotalsStore::load(const CellMeter& meter) {
    const fs::path file = folder_ / file_name(meter.name);
    if (access(file.c_str(), F_OK) != 0) {
        log::info(fmt::format("{}: totals start from zero, and are saved in {}", meter.name, file.string()));
        return {};
    }
    try {
        MeterTotals saved = read_totals_file(file);
        const std::string resumed = fmt::format("{}: totals resume from {}", meter.name, amounts_text(saved));
        if (saved.stopped_cleanly) log::info(resumed);
        if (!saved.stopped_cleanly)
            log::warning(
                resumed +
                ", as saved before a crash or a move to another task: the time since then counts as skipped_time");
        return saved;
    } catch (const InputError& error) {
        return recover(meter, error.what());
    }
}

MeterTotals TotalsStore::recover(const CellMeter& meter, const std::string& damage) {
    const fs::path file = folder_ / file_name(meter.name);
    MeterTotals totals;
    std::string origin = "their previous copy";
    try {
        totals = read_totals_file(FileSaver::previous_copy(file));
    } catch (const InputError&) {
        origin = "zero";
        for (const TotalledRate& rate : meter.model->totals.rates) totals.totals.push_back({rate.name, rate.unit});
    }
    totals.stopped_cleanly = false;
    for (Total& total : totals.totals) {
        total.flags |= flag::gap;
        add_cause(unbounded_gap(), total.doubt);
    }
    const fs::path aside = keep_damaged_file(file);
    save(meter.name, totals);
    damage_alarms_.push_back(
        {.kind = AlarmKind::file_damaged,
         .subject = meter.name,
         .cause = printable(fmt::format("the saved totals of {} are damaged ({}), so they start from {} ({})",
                                        meter.name, damage, origin, amounts_text(totals))),
         .advice =
             printable(fmt::format("The file is kept as {}. Reset the totals before the next test", aside.string())),
         .latches = true,
         .ended_ns = wall_clock_ns()});
    return totals;
}

std::vector<Alarm> TotalsStore::alarms() const {
    std::vector<Alarm> alarms = damage_alarms_;
    if (const std::string failure = saver_.failure(); !failure.empty()) {
        alarms.push_back({AlarmKind::totals_not_saved, printable(folder_.string()),
                          printable("totals cannot be saved: " + failure),
                          "Mend that before the cell stops, or it will resume from older totals"});
    }
    if (const auto alarm = locks_.is_open() ? disk_alarm(folder_) : std::nullopt) alarms.push_back(*alarm);
    return alarms;
}

void TotalsStore::save(const std::string& meter, const MeterTotals& totals) {
    saver_.save(file_name(meter), totals_file_text(totals));
}

}  // namespace cellflow
