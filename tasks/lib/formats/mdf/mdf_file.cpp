#include "tasks/lib/formats/mdf/mdf_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <string>
#include <string_view>

#include "conversions/status.hpp"
#include "conversions/units.hpp"

namespace cellflow::mdf {
namespace {

class GroupReader final : public TableReader {
public:
    GroupReader(MdfFile& mdf, const std::vector<std::size_t>& wanted)
        : mdf_(mdf),
          number_(mdf.channels[wanted[0]].table),
          group_(mdf.groups[number_]),
          data_(mdf.data_groups[group_.data_group]),
          stream_(mdf.file, data_.place),
          wanted_(wanted) {}

    bool read(TableRows& rows) override {
        std::uint64_t most =
            std::clamp<std::uint64_t>((1 << 17) / std::max(group_.record_size, 8 * wanted_.size()), 1, 4096);
        if (group_.count) most = std::min(most, *group_.count - rows_);
        const std::string_view records = has_ended_           ? ""
                                         : data_.id_size == 0 ? stream_.peek(most * group_.record_size)
                                                              : gather(most);
        const std::size_t count = records.size() / group_.record_size;
        if (count == 0 && group_.count > rows_)
            mdf_.warn(fmt::format("{} is cut short: group {} has {} of its {} records", mdf_.name, number_, rows_,
                                  *group_.count));
        if (count == 0) return false;
        rows.time_ns.resize(count);
        if (group_.master) {
            decode(*group_.master, records, count, seconds_);
            for (std::size_t i = 0; i < count; ++i)
                rows.time_ns[i] = TableRows::time_of(seconds_[i] * group_.master_scale);
        }
        rows.columns.resize(wanted_.size());
        for (std::size_t k = 0; k < wanted_.size(); ++k)
            decode(mdf_.signals[wanted_[k]], records, count, rows.columns[k]);
        if (data_.id_size == 0) stream_.skip(count * group_.record_size);
        rows_ += count;
        return true;
    }

    double progress() const override {
        return group_.count > 0 ? static_cast<double>(rows_) / static_cast<double>(*group_.count) : 0;
    }

private:
    /// Picks this group's records from among those of the other groups.
    std::string_view gather(std::size_t most) {
        gathered_.clear();
        while (gathered_.size() < most * group_.record_size) {
            const std::string_view head = stream_.peek(data_.id_size + 4);
            if (head.size() < data_.id_size) break;
            std::uint64_t id = 0;
            std::memcpy(&id, head.data(), data_.id_size);
            const auto known = data_.record_sizes.find(id);
            has_ended_ = known == data_.record_sizes.end();
            if (has_ended_)
                mdf_.warn(
                    fmt::format("{} is damaged: a record has the unknown id {}, so the rest of group {} is missing",
                                mdf_.name, id, number_));
            if (has_ended_) break;
            const std::uint64_t size =
                known->second.value_or(std::uint64_t{4} + number_at<std::uint32_t>(head, data_.id_size));
            stream_.skip(data_.id_size);
            if (id == group_.record_id && known->second) gathered_ += stream_.peek(size);
            stream_.skip(size + data_.trailer_size);
        }
        return gathered_;
    }

    void decode(const Signal& signal, std::string_view records, std::size_t count, std::vector<double>& values) const {
        values.resize(count);
        if (signal.is_record_number) {
            std::iota(values.begin(), values.end(), static_cast<double>(rows_));
        } else {
            signal.layout.read(records.data(), group_.record_size, values);
        }
        if (signal.conversion) signal.conversion->apply(values, signal.layout.kind != NumberLayout::Kind::floating);
        if (signal.is_never_valid) std::ranges::fill(values, no_value);
        if (!signal.invalid_bit) return;
        const std::uint64_t bit = *signal.invalid_bit;
        for (std::size_t i = 0; i < count; ++i) {
            if ((records[i * group_.record_size + bit / 8] >> bit % 8 & 1) != 0) values[i] = no_value;
        }
    }

    MdfFile& mdf_;
    std::size_t number_;
    const Group& group_;
    const DataGroup& data_;
    DataStream stream_;
    std::vector<std::size_t> wanted_;
    std::uint64_t rows_ = 0;
    std::string gathered_;
    std::vector<double> seconds_;
    bool has_ended_ = false;
};

std::string refusal_of(const Signal& signal, const Group& group) {
    constexpr std::uint64_t largest_record = 16 << 20;
    if (signal.conversion && !signal.conversion->refusal.empty()) return signal.conversion->refusal;
    if (group.record_size == 0 || group.record_size > largest_record)
        return "its records are empty, or larger than the limit of 16 MiB";
    if (signal.invalid_bit && *signal.invalid_bit / 8 >= group.record_size)
        return "its invalidation bit lies outside the record";
    if (signal.is_record_number) return "";
    if (!signal.layout.is_readable())
        return fmt::format("its numbers of {} bits are not implemented", signal.layout.bits);
    return signal.layout.byte_offset + signal.layout.bytes() > group.record_size ? "it lies outside the record" : "";
}

}  // namespace

std::unique_ptr<TableReader> MdfFile::read(const std::vector<std::size_t>& wanted) {
    return std::make_unique<GroupReader>(*this, wanted);
}

void MdfFile::visit(std::uint64_t offset) {
    if (!visited_.insert(offset).second)
        refuse("{} is damaged: the links between its blocks form a loop at byte {}", name, offset);
    if (visited_.size() > max_channels)
        refuse("{} has more than the limit of {} groups and channels", name, max_channels);
}

void MdfFile::add_group(Group group) {
    group.data_group = data_groups.size() - 1;
    DataGroup& data = data_groups.back();
    const bool is_new = data.record_sizes.emplace(group.record_id, group.record_size).second;
    if (!is_new || (data.id_size == 0 && data.record_sizes.size() > 1))
        refuse("{} is damaged: the records of two groups cannot be told apart", name);
    groups.push_back(std::move(group));
    tables.push_back({.why_no_time = "its group has no master channel"});
}

void MdfFile::add_channel(Channel channel, const Signal& signal, bool is_master) {
    channel.table = tables.size() - 1;
    channel.group = std::to_string(channel.table);
    if (channel.unit.empty() && signal.conversion) channel.unit = signal.conversion->unit;
    channel.is_text |= signal.conversion && signal.conversion->is_text;
    if (channel.is_text) channel.refusal = "it holds text or bytes, and no numbers";
    if (channel.refusal.empty()) channel.refusal = refusal_of(signal, groups.back());
    if (!is_master) {
        channels.push_back(std::move(channel));
        signals.push_back(signal);
    } else if (channel.refusal.empty()) {
        groups.back().master = signal;
        groups.back().master_scale = find_unit(channel.unit, Quantity::time).value_or(Unit{}).scale;
        tables.back().why_no_time.clear();
    } else if (!groups.back().master) {
        tables.back().why_no_time =
            fmt::format("its master channel '{}' cannot be read: {}", channel.name, channel.refusal);
    }
}

std::shared_ptr<ChannelFile> open(ByteSource source, const TextRequest& /*request*/, const Warn& warn) {
    const auto mdf = std::make_shared<MdfFile>(std::move(source), warn);
    if (mdf->file.size() < 64) refuse("{} is an MDF file that is cut short, and holds no readable data", mdf->name);
    const std::string identity(mdf->file.at(0, 64));
    const unsigned version = number_at<std::uint16_t>(identity, 28);
    const bool is_unfinalised = identity.starts_with("UnFinMF");
    mdf->format =
        fmt::format("MDF {}.{:02}{}", version / 100, version % 100, is_unfinalised ? ", never finalised" : "");
    if (version < 200 || version >= 500) refuse("{} is {}, which is not implemented", mdf->name, mdf->format);
    if (version < 400 && (is_unfinalised || number_at<std::uint16_t>(identity, 24) != 0))
        refuse("{} is a big-endian or unfinalised MDF 3 file, which is not implemented", mdf->name);
    try {
        version < 400 ? read_version_3(*mdf) : read_version_4(*mdf, number_at<std::uint16_t>(identity, 60));
    } catch (const InputError& error) {
        refuse("{}; this {} file holds no readable data", error.what(), mdf->format.substr(0, 8));
    }
    if (mdf->channels.empty()) refuse("{} is {}, and holds no readable data", mdf->name, mdf->format);
    return mdf;
}

}  // namespace cellflow::mdf
