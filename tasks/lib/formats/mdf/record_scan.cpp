#include "tasks/lib/formats/mdf/record_scan.hpp"

#include <fmt/format.h>

#include <cstring>

namespace cellflow::mdf {

std::shared_ptr<RecordScan> RecordScan::for_reader(MdfFile& mdf, const Group& group) {
    constexpr std::size_t most_own_passes = 16;
    DataGroup& data = mdf.data_groups[group.data_group];
    std::shared_ptr<RecordScan> scan = data.shared_scan.lock();
    if (!scan || scan->has_begun_ || scan->waiting_.contains(group.record_id))
        scan = std::make_shared<RecordScan>(mdf, data);
    if (++data.readers > most_own_passes) data.shared_scan = scan;
    scan->waiting_.try_emplace(group.record_id);
    return scan;
}

bool RecordScan::read_record() {
    const std::string_view head = stream_.peek(data_.id_size + 4);
    if (head.size() < data_.id_size) return false;
    std::uint64_t id = 0;
    std::memcpy(&id, head.data(), data_.id_size);
    const auto known = data_.record_sizes.find(id);
    if (known == data_.record_sizes.end()) {
        mdf_.warn(fmt::format("{} is damaged: a record has the unknown id {}, so the records after it are missing",
                              mdf_.name, id));
        return false;
    }
    const std::uint64_t size = known->second.value_or(std::uint64_t{4} + number_at<std::uint32_t>(head, data_.id_size));
    stream_.skip(data_.id_size);
    if (const auto wanted = waiting_.find(id); wanted != waiting_.end() && known->second)
        wanted->second.records += stream_.peek(size);
    stream_.skip(size + data_.trailer_size);
    return true;
}

std::string RecordScan::take(const Group& group, std::size_t count) {
    has_begun_ = true;
    auto& [records, taken] = waiting_.at(group.record_id);
    const std::size_t size = count * group.record_size;
    while (records.size() - taken < size && !has_ended_) has_ended_ = !read_record();
    std::string own = records.substr(taken, size);
    taken += own.size();
    if (2 * taken >= records.size()) records = records.substr(std::exchange(taken, 0));
    return own;
}

}  // namespace cellflow::mdf
