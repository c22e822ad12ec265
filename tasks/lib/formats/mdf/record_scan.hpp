#pragma once

#include <map>
#include <memory>
#include <string>

#include "tasks/lib/formats/mdf/mdf_file.hpp"

namespace cellflow::mdf {

/// One pass through a data group in which the records of several groups are mixed. It sorts them by their id.
class RecordScan {
public:
    /// Each of the first few readers of a data group gets its own pass, so that it keeps nothing for the others.
    /// Further readers share one, so that the time does not grow with the number of groups.
    static std::shared_ptr<RecordScan> for_reader(MdfFile& mdf, const Group& group);

    RecordScan(MdfFile& mdf, const DataGroup& data) : mdf_(mdf), data_(data), stream_(mdf.file, data.place) {}

    /// Returns the group's next records, which are fewer than `count` only at the end.
    std::string take(const Group& group, std::size_t count);

private:
    bool read_record();

    struct Waiting {
        std::string records;
        std::size_t taken = 0;
    };

    MdfFile& mdf_;
    const DataGroup& data_;
    DataStream stream_;
    std::map<std::uint64_t, Waiting> waiting_;  ///< by the id of each group that has a reader
    bool has_begun_ = false;
    bool has_ended_ = false;
};

}  // namespace cellflow::mdf
