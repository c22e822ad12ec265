#include "tasks/lib/formats/mdf/mdf_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <string>
#include <string_view>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "conversions/units.hpp"
#include "tasks/lib/formats/mdf/record_scan.hpp"
#include "tasks/lib/formats/text/heading.hpp"

namespace cellflow::mdf {
namespace {

class GroupReader final : public TableReader {
public:
    GroupReader(MdfFile& mdf, const std::vector<std::size_t>& wanted)
        : mdf_(mdf),
          number_(mdf.channels[wanted[0]].table),
          group_(mdf.groups[number_]),
          stream_(mdf.file, mdf.data_groups[group_.data_group].place),
          scan_(mdf.data_groups[group_.data_group].id_size > 0 ? RecordScan::for_reader(mdf, group_) : nullptr),
          wanted_(wanted) {}

    bool read(TableRows& rows) override {
        std::uint64_t most =
            std::clamp<std::uint64_t>((1 << 17) / std::max(group_.record_size, 8 * wanted_.size()), 1, 4096);
        if (group_.count) most = std::min(most, *group_.count - rows_);
        const std::string picked = scan_ ? scan_->take(group_, most) : "";
        const std::string_view records = scan_ ? picked : stream_.peek(most * group_.record_size);
        const std::size_t count = records.size() / group_.record_size;
        if (count == 0 && group_.count > rows_)
            mdf_.warn(fmt::format("{} is cut short: group {} has {} of its {} records", mdf_.name, number_, rows_,
                                  *group_.count));
        if (count == 0) return false;
        rows.time_ns.resize(count);
        if (group_.master) {
            std::vector<double> seconds;
            decode(*group_.master, records, count, seconds);
            for (std::size_t i = 0; i < count; ++i)
                rows.time_ns[i] = TableRows::time_of(seconds[i] * group_.master_scale);
        }
        rows.columns.resize(wanted_.size());
        for (std::size_t k = 0; k < wanted_.size(); ++k)
            decode(mdf_.signals[wanted_[k]], records, count, rows.columns[k]);
        if (!scan_) stream_.skip(count * group_.record_size);
        rows_ += count;
        return true;
    }

    double progress() const override {
        return group_.count > 0 ? static_cast<double>(rows_) / static_cast<double>(*group_.count) : 0;
    }

private:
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
    DataStream stream_;
    std::shared_ptr<RecordScan> scan_;  ///< in place of that, if the records of several groups are mixed
    std::vector<std::size_t> wanted_;
    std::uint64_t rows_ = 0;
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
    channel.unit = read_unit(channel.unit);
    Group& group = groups.back();
    const bool is_stated = !request.settings.time.empty() && same_name(channel.name, request.settings.time);
    if (!is_master && !is_stated) {
        std::vector<std::string> names = std::exchange(channel.sources, {});
        names.insert(names.end(), group.names.begin(), group.names.end());
        for (const std::string& each : names) {
            if (!each.empty() && std::ranges::count(channel.sources, each) == 0) channel.sources.push_back(each);
        }
        channels.push_back(std::move(channel));
        signals.push_back(signal);
    } else if (group.has_stated_master) {
        return;
    } else if (channel.refusal.empty()) {
        const std::string unit = channel.unit.empty() && !is_master ? request.settings.time_unit : channel.unit;
        if (!is_master && !find_unit(unit, Quantity::time))
            refuse("{}: the channel '{}' has no unit of time: {}", name, channel.name, request.advice("time_unit"));
        group.master = signal;
        group.master_scale = find_unit(unit, Quantity::time).value_or(Unit{}).scale;
        group.has_stated_master = is_stated;
        tables.back().why_no_time.clear();
    } else if (!group.master) {
        tables.back().why_no_time =
            fmt::format("its master channel '{}' cannot be read: {}", channel.name, channel.refusal);
    }
}

std::shared_ptr<ChannelFile> open(ByteSource source, const TextRequest& request, const Warn& warn) {
    const auto mdf = std::make_shared<MdfFile>(std::move(source), request, warn);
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
    if (!request.settings.time.empty() && std::ranges::none_of(mdf->groups, &Group::has_stated_master))
        refuse("{}: there is no channel '{}', which is `time` in [stream.{}]; an MDF file needs no such key", mdf->name,
               printable(request.settings.time), request.stream);
    return mdf;
}

}  // namespace cellflow::mdf
