#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "plugins/registry/cell/cell.hpp"
#include "tasks/lib/engine/totals.hpp"

namespace cellflow {

/// Where a cell's totals are saved: its `state_folder`, or else a folder in $XDG_STATE_HOME/cellflow. That folder's
/// name depends on the cell file's folder too, so that two files called cell.toml never share their totals.
std::filesystem::path state_folder(const Cell& cell);

/// The live totals on disk, one small TOML file for each meter. A thread writes them, so a slow disk never holds up a
/// row.
class TotalsStore {
public:
    explicit TotalsStore(std::filesystem::path folder) : folder_(std::move(folder)) {}

    /// Writes the totals that are still queued.
    ~TotalsStore();

    /// Returns the meter's saved totals, or zero if it has none, and logs the result. A damaged file is renamed and
    /// kept. Throws if the file has a newer format.
    TotalValues load(const std::string& meter) const;

    /// `final` says that nothing was totalled after these values.
    void save(const std::string& meter, const TotalValues& values, bool final);

    /// Waits until all that was given to `save` is written.
    void flush();

private:
    std::filesystem::path file_of(const std::string& meter) const { return folder_ / (meter + ".totals.toml"); }
    void write_until_closed();

    std::filesystem::path folder_;
    std::map<std::string, std::string> last_;
    std::mutex mutex_;
    std::condition_variable wake_;
    std::map<std::string, std::string> waiting_;
    bool writing_ = false;
    bool closed_ = false;
    std::thread writer_;
};

}  // namespace cellflow
