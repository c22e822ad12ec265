#pragma once

#include "plugins/registry/cell/cell.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/cell/storage.hpp"
#include "tasks/lib/os/descriptor.hpp"
#include "tasks/lib/os/file_saver.hpp"

namespace cellflow {

/// The live totals on disk, one small file for each meter.
///
/// A task locks a meter's totals before it loads them, and unlocks them after its last save. So when a reload moves a
/// meter to another task, the new task waits for the old task's save.
class TotalsStore {
public:
    explicit TotalsStore(const std::filesystem::path& folder)
        : folder_(folder), saver_(folder, FileSaver::Durability::through_power_cut) {}

    /// Returns false while another task holds the lock. If no lock can be made at all, the task goes on without one.
    bool try_lock(const std::string& meter);

    /// Unlocks the meter's totals as soon as every save so far has been written, or has failed.
    void unlock_after_saving(const std::string& meter) { unlocking_[meter] = saver_.last_queued(); }

    /// Does the unlocking that has become due.
    void update();
    bool is_unlocking() const { return !unlocking_.empty(); }

    /// Returns the meter's saved totals, or zero if it has none, and logs the result. A damaged file is renamed and
    /// kept; the totals then come from the previous copy, and are uncertain. Throws if the file has a newer format.
    MeterTotals load(const CellMeter& meter);

    void save(const std::string& meter, const MeterTotals& totals);

    std::vector<Alarm> alarms() const;

    FileSaver& saver() { return saver_; }

private:
    MeterTotals recover(const CellMeter& meter, const std::string& damage);
    bool set_lock(const std::string& meter, short type) const;

    std::filesystem::path folder_;
    Descriptor locks_;  ///< declared before the saver, so that the locks outlive its last write
    FileSaver saver_;
    std::map<std::string, std::uint64_t> unlocking_;
    std::vector<Alarm> damage_alarms_;
};

}  // namespace cellflow
