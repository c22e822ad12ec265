#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "conversions/error.hpp"
#include "tasks/lib/formats/mdf/mdf_file.hpp"
#include "tasks/lib/formats/text/timestamp.hpp"

namespace cellflow::mdf {
namespace {

/// A whole block. Older versions have shorter blocks, in which a late field reads as 0.
struct Block3 {
    std::string bytes;

    Block3(MdfFile& mdf, std::uint64_t offset, std::string_view id) {
        const std::string_view head = mdf.file.at(offset, 4);
        if (!head.starts_with(id)) refuse("{} is damaged: there is no {} block at byte {}", mdf.name, id, offset);
        bytes = mdf.file.at(offset, number_at<std::uint16_t>(head, 2));
    }

    std::uint32_t u16(std::size_t offset) const { return number_at<std::uint16_t>(bytes, offset); }
    std::uint32_t u32(std::size_t offset) const { return number_at<std::uint32_t>(bytes, offset); }
    std::string text(std::size_t offset, std::size_t size) const {
        return label_in(std::string_view(bytes).substr(std::min(offset, bytes.size()), size));
    }
};

using TextAt = std::function<std::string(std::uint64_t offset)>;

/// Each range has its two ends and a link to its text. The first entry has only the text for all other numbers.
void read_ranges(const Block3& block, const TextAt& text_at, Conversion& conversion) {
    constexpr std::size_t first = 46;
    constexpr std::size_t size = 20;
    conversion.kind = Conversion::Kind::by_range;
    for (std::size_t at = first + size; at < first + size * block.u16(44) && at + size <= block.bytes.size();
         at += size) {
        conversion.numbers.push_back(number_at<double>(block.bytes, at));
        conversion.numbers.push_back(number_at<double>(block.bytes, at + 8));
        add_branch(conversion_in_text(text_at(block.u32(at + 16))), conversion);
    }
    add_branch(conversion_in_text(text_at(block.u32(first + 16))), conversion);
}

/// The header has the start as "DD:MM:YYYY" and "HH:MM:SS", in local time. From version 3.20 on, it also has the start
/// in local standard time, and the zone in hours.
std::optional<LogStart> start_in(const Block3& header) {
    if (const auto start_ns = number_at<std::int64_t>(header.bytes, 164); start_ns > 0 && start_ns < latest_time_ns)
        return LogStart{
            shifted(start_ns, -std::clamp<int>(number_at<std::int16_t>(header.bytes, 172), -24, 24) * hour_ns)};
    std::string date = header.text(18, 10);
    std::ranges::replace(date, ':', '.');
    const Timestamp stamp = read_timestamp(date + " " + header.text(28, 8)).value_or(Timestamp{});
    const std::int64_t days = stamp.date ? stamp.date->days(DateOrder::day_first).value_or(0) : 0;
    // A writer with no clock gives the first day of 1970 or of 1980.
    constexpr std::int64_t days_to_1981 = 4018;
    if (days < days_to_1981 || days >= latest_time_ns / day_ns - 1 || !stamp.clock_ns) return std::nullopt;
    return LogStart{days * day_ns + *stamp.clock_ns, true};
}

std::shared_ptr<const Conversion> conversion_in(const Block3& block, const TextAt& text_at) {
    using Kind = Conversion::Kind;
    static const std::map<unsigned, Kind> kinds = {
        {65535, Kind::none}, {0, Kind::linear}, {1, Kind::interpolated}, {9, Kind::rational}};
    static const std::map<unsigned, std::string> others = {
        {2, "a table of steps"}, {6, "a polynomial"}, {7, "an exponential"}, {8, "a logarithm"}, {10, "a formula"}};
    const unsigned type = block.u16(42);
    Conversion conversion{.unit = block.text(22, 20),
                          .is_text = type == 11 || type == 12 || type == 132 || type == 133};
    if (type == 12) {
        read_ranges(block, text_at, conversion);
    } else if (kinds.contains(type)) {
        conversion.kind = kinds.at(type);
        const std::size_t count = std::size_t{block.u16(44)} * (type == 1 ? 2 : 1);
        if (type != 65535 && 46 + 8 * count > block.bytes.size()) conversion.refusal = "its conversion is damaged";
        for (std::size_t i = 0; i < count && 54 + 8 * i <= block.bytes.size(); ++i)
            conversion.numbers.push_back(number_at<double>(block.bytes, 46 + 8 * i));
    } else {
        conversion.refusal = fmt::format("its conversion of type {}{} is not implemented", type,
                                         others.contains(type) ? ", " + others.at(type) + "," : "");
    }
    conversion.check();
    return std::make_shared<const Conversion>(std::move(conversion));
}

class Version3Reader {
public:
    explicit Version3Reader(MdfFile& mdf) : mdf_(mdf) {}

    void read() {
        const Block3 header(mdf_, 64, "HD");
        mdf_.start = start_in(header);
        for (std::uint64_t offset = header.u32(4); offset != 0;) {
            const Block3 block = listed(offset, "DG");
            read_data_group(block);
            offset = block.u32(4);
        }
    }

private:
    Block3 listed(std::uint64_t offset, std::string_view id) {
        mdf_.visit(offset);
        return counted(offset, id);
    }

    /// Blocks that overlap could make a small file take very long.
    Block3 counted(std::uint64_t offset, std::string_view id) {
        Block3 block(mdf_, offset, id);
        if ((bytes_read_ += block.bytes.size()) > 16 * mdf_.file.size())
            refuse("{} is damaged: its blocks overlap", mdf_.name);
        return block;
    }

    /// Many blocks may share one text. Empty if there is none at this offset.
    std::string text_at(std::uint64_t offset) {
        if (offset == 0 || !mdf_.file.contains(offset, 4) || !mdf_.file.at(offset, 2).starts_with("TX")) return "";
        const std::uint64_t size = number_at<std::uint16_t>(mdf_.file.at(offset, 4), 2);
        if (size < 4 || !mdf_.file.contains(offset, size)) return "";
        return label_in(mdf_.file.at(offset + 4, std::min<std::uint64_t>(size - 4, longest_name)));
    }

    void read_data_group(const Block3& block) {
        const unsigned ids = block.u16(22);
        if (ids > 2) refuse("{} is damaged: a record has {} ids", mdf_.name, ids);
        mdf_.data_groups.push_back({{block.u32(16), 0}, ids > 0 ? 1U : 0U, ids > 1 ? 1U : 0U});
        for (std::uint64_t offset = block.u32(8); offset != 0;) {
            const Block3 group = listed(offset, "CG");
            mdf_.add_group({.record_id = group.u16(16),
                            .record_size = group.u16(20),
                            .count = group.u32(22),
                            .names = {text_at(group.u32(12))}});
            mdf_.data_groups.back().place.bare_length.value() += std::uint64_t{group.u32(22)} * (group.u16(20) + ids);
            for (std::uint64_t next = group.u32(8); next != 0;) {
                const Block3 channel = listed(next, "CN");
                read_channel(channel);
                next = channel.u32(4);
            }
            offset = group.u32(4);
        }
    }

    void read_channel(const Block3& block) {
        const unsigned type = block.u16(190);
        Channel channel{.name = block.text(26, 32), .is_text = type == 7 || type == 8};
        if (const std::string name = block.u32(218) != 0 ? counted(block.u32(218), "TX").text(4, longest_name) : "";
            !name.empty())
            channel.name = name;
        if ((type >= 4 && type <= 6) || type > 16)
            channel.refusal = fmt::format("its data type {} is not implemented", type);
        // The types from 9 on repeat the first four, as big-endian and then as little-endian.
        const unsigned kind = std::min(type >= 9 ? (type - 9) % 4 : type, 2U);
        Signal signal{.layout = {static_cast<NumberLayout::Kind>(kind), block.u16(226) + block.u16(186) / 8,
                                 block.u16(186) % 8, block.u16(188), type >= 9 && type <= 12}};
        if (const std::uint64_t offset = block.u32(8); offset != 0) {
            std::shared_ptr<const Conversion>& known = conversions_[offset];
            if (!known) known = conversion_in(counted(offset, "CC"), [&](std::uint64_t link) { return text_at(link); });
            signal.conversion = known;
        }
        mdf_.add_channel(std::move(channel), signal, block.u16(24) == 1);
    }

    MdfFile& mdf_;
    std::map<std::uint64_t, std::shared_ptr<const Conversion>> conversions_;
    std::uint64_t bytes_read_ = 0;
};

}  // namespace

void read_version_3(MdfFile& mdf) { Version3Reader(mdf).read(); }

}  // namespace cellflow::mdf
