#pragma once

#include "tasks/lib/bus/alarm_list.hpp"
#include "tasks/lib/os/file_saver.hpp"

namespace cellflow {

/// Keeps a cell's alarms in the file alarms.toml, so that latched alarms and the history survive a restart.
class AlarmStore {
public:
    explicit AlarmStore(const std::filesystem::path& folder);

    /// A file that cannot be read is kept under another name, and latches an alarm itself.
    void load(AlarmList& alarms, std::int64_t now_ns) const;
    void save(const AlarmList& alarms);

private:
    std::filesystem::path folder_;
    FileSaver saver_;
};

}  // namespace cellflow
