#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/mdf/mdf_file.hpp"

namespace cellflow::mdf {
namespace {

constexpr int deepest_nesting = 8;

/// A block that describes the data.
struct Block4 {
    std::vector<std::uint64_t> links;
    std::string body;

    std::uint64_t link(std::size_t index) const { return index < links.size() ? links[index] : 0; }
    template <typename Number>
    Number at(std::size_t offset) const {
        return number_at<Number>(body, offset);
    }
};

/// The text in the TX element of an MD block.
std::string text_in_xml(std::string_view xml) {
    const std::size_t start = xml.find("<TX>");
    std::string text(start == xml.npos ? "" : xml.substr(start + 4, xml.find("</TX>", start) - start - 4));
    if (text.starts_with("<![CDATA[") && text.ends_with("]]>")) return text.substr(9, text.size() - 12);
    constexpr std::pair<std::string_view, std::string_view> entities[] = {
        {"&quot;", "\""}, {"&apos;", "'"}, {"&lt;", "<"}, {"&gt;", ">"},
        {"&#176;", "°"},  {"&#xB0;", "°"}, {"&amp;", "&"}};
    for (const auto& [entity, character] : entities) replace_all(text, entity, character);
    return text;
}

class Version4Reader {
public:
    Version4Reader(MdfFile& mdf, unsigned unfinalised_flags) : mdf_(mdf), has_counts_((unfinalised_flags & 1) == 0) {
        if ((unfinalised_flags & 4) != 0) linked_blocks_ = std::make_shared<std::set<std::uint64_t>>();
    }

    void read() {
        const Block4 header = block_at(64, "HD");
        if (const auto start_ns = header.at<std::int64_t>(0); start_ns > 0 && start_ns < latest_time_ns)
            mdf_.start = {start_ns, (header.at<std::uint8_t>(12) & 1) != 0};
        for_each_in_list(header.link(0), "DG", [&](const Block4& block) { read_data_group(block); });
    }

private:
    Block4 block_at(std::uint64_t offset, std::string_view id) {
        const BlockHead head = BlockHead::read(mdf_.file, offset);
        if (head.id != id) refuse("{} is damaged: there is no {} block at byte {}", mdf_.name, id, offset);
        // Blocks that overlap could make a small file take very long.
        if (head.length > 4 << 20 || (bytes_read_ += head.length) > 16 * mdf_.file.size())
            refuse("{} is damaged: its blocks are too long, or overlap", mdf_.name);
        const std::string_view bytes = mdf_.file.at(offset, head.length);
        Block4 block{.body = std::string(bytes.substr(head.body() - offset))};
        for (std::size_t i = 0; i < head.link_count; ++i)
            block.links.push_back(number_at<std::uint64_t>(bytes, BlockHead::size + 8 * i));
        if (linked_blocks_) linked_blocks_->insert(block.links.begin(), block.links.end());
        return block;
    }

    void for_each_in_list(std::uint64_t offset, std::string_view id, const std::function<void(const Block4&)>& take) {
        while (offset != 0) {
            mdf_.visit(offset);
            const Block4 block = block_at(offset, id);
            take(block);
            offset = block.link(0);
        }
    }

    std::string id_at(std::uint64_t offset) { return offset == 0 ? "" : BlockHead::read(mdf_.file, offset).id; }

    std::string text_at(std::uint64_t offset) {
        if (offset == 0) return "";
        const BlockHead head = BlockHead::read(mdf_.file, offset);
        const std::string_view bytes =
            mdf_.file.at(head.body(), std::min<std::uint64_t>(head.length - (head.body() - offset), 4096));
        return label_in(head.id == "MD" ? text_in_xml(bytes) : std::string(bytes));
    }

    /// The name and the path of a source, such as an ECU.
    std::vector<std::string> source_names(std::uint64_t offset) {
        if (!mdf_.file.contains(offset, BlockHead::size) || id_at(offset) != "SI") return {};
        const BlockHead head = BlockHead::read(mdf_.file, offset);
        return {text_at(head.link(mdf_.file, 0)), text_at(head.link(mdf_.file, 1))};
    }

    void read_data_group(const Block4& block) {
        const std::size_t id_size = block.at<std::uint8_t>(0);
        if (id_size > 8) refuse("{} is damaged: a record's id has {} bytes", mdf_.name, id_size);
        mdf_.data_groups.push_back({{.offset = block.link(2), .other_blocks = linked_blocks_}, id_size});
        const std::string storage = mdf_.file.contains(block.link(2), BlockHead::size) ? id_at(block.link(2)) : "";
        for_each_in_list(block.link(1), "CG", [&](const Block4& group) {
            const auto flags = group.at<std::uint16_t>(16);
            if ((flags & 1) != 0) {
                mdf_.data_groups.back().record_sizes[group.at<std::uint64_t>(0)] = std::nullopt;
                return;
            }
            const bool is_by_column = storage == "LD" || storage == "DV" || (flags & 8) != 0;
            group_refusal_ = is_by_column ? "the column storage of MDF 4.2 is not implemented" : "";
            data_bytes_ = group.at<std::uint32_t>(24);
            mdf_.add_group({.record_id = group.at<std::uint64_t>(0),
                            .record_size = data_bytes_ + group.at<std::uint32_t>(28),
                            .count = has_counts_ ? std::optional(group.at<std::uint64_t>(8)) : std::nullopt,
                            .names = source_names(group.link(3))});
            mdf_.groups.back().names.insert(mdf_.groups.back().names.begin(), text_at(group.link(2)));
            for_each_in_list(group.link(1), "CN", [&](const Block4& channel) { read_channel(channel, 0); });
        });
    }

    void read_channel(const Block4& block, int depth) {
        enum Kind : std::uint8_t { plain, variable_length, master, virtual_master, sync, bounded_length, virtual_data };
        if (depth > deepest_nesting)
            refuse("{}: its channels are nested deeper than the limit of {}", mdf_.name, deepest_nesting);
        const std::string composition = id_at(block.link(1));
        if (composition == "CN")
            return for_each_in_list(block.link(1), "CN",
                                    [&](const Block4& member) { read_channel(member, depth + 1); });
        const auto kind = block.at<std::uint8_t>(0);
        const auto type = block.at<std::uint8_t>(2);
        const auto flags = block.at<std::uint32_t>(12);
        Channel channel{.name = text_at(block.link(2)),
                        .unit = text_at(block.link(6)),
                        .refusal = group_refusal_,
                        .is_text = composition.empty() && ((type >= 6 && type <= 14) || kind == sync),
                        .sources = source_names(block.link(3))};
        if (type > 14) channel.refusal = "complex numbers are not implemented";
        if (kind == variable_length || kind == bounded_length || kind > virtual_data)
            channel.refusal = "numbers of variable length are not implemented";
        if (!composition.empty()) channel.refusal = "it is an array, which is not implemented";
        Signal signal{.layout = {static_cast<NumberLayout::Kind>(std::min(type / 2, 2)), block.at<std::uint32_t>(4),
                                 block.at<std::uint8_t>(3), block.at<std::uint32_t>(8), type % 2 == 1},
                      .is_record_number = kind == virtual_master || kind == virtual_data,
                      .is_never_valid = (flags & 1) != 0,
                      .conversion = conversion_at(block.link(4), 0)};
        if ((flags & 2) != 0) signal.invalid_bit = 8 * data_bytes_ + block.at<std::uint32_t>(16);
        const bool is_master = kind == master || kind == virtual_master;
        const bool is_time = block.at<std::uint8_t>(1) == 1;
        if (is_master && !is_time && !mdf_.groups.back().master)
            mdf_.tables.back().why_no_time =
                fmt::format("its master channel '{}' is an angle, a distance or an index", channel.name);
        mdf_.add_channel(std::move(channel), signal, is_master && is_time);
    }

    std::shared_ptr<const Conversion> conversion_at(std::uint64_t offset, int depth) {
        using Kind = Conversion::Kind;
        static const std::map<unsigned, Kind> kinds = {{0, Kind::none},         {1, Kind::linear},  {2, Kind::rational},
                                                       {4, Kind::interpolated}, {5, Kind::nearest}, {7, Kind::by_key},
                                                       {8, Kind::by_range}};
        if (offset == 0) return nullptr;
        if (const auto known = conversions_.find({offset, depth}); known != conversions_.end()) return known->second;
        if (depth > deepest_nesting)
            refuse("{} is damaged: its conversions form a loop, or are nested deeper than {}", mdf_.name,
                   deepest_nesting);
        const Block4 block = block_at(offset, "CC");
        const unsigned type = block.at<std::uint8_t>(0);
        Conversion conversion{.kind = kinds.contains(type) ? kinds.at(type) : Kind::none,
                              .unit = text_at(block.link(1)),
                              .is_text = type == 11};
        if (!kinds.contains(type))
            conversion.refusal = fmt::format("its conversion of type {}{} is not implemented", type,
                                             type == 3   ? ", a formula,"
                                             : type == 6 ? ", a table of ranges,"
                                                         : "");
        for (std::size_t i = 0; i < block.at<std::uint16_t>(6) && 32 + 8 * i <= block.body.size(); ++i)
            conversion.numbers.push_back(block.at<double>(24 + 8 * i));
        if (conversion.kind == Kind::by_key || conversion.kind == Kind::by_range)
            read_branches(block, depth, conversion);
        conversion.check();
        return conversions_[{offset, depth}] = std::make_shared<const Conversion>(std::move(conversion));
    }

    void read_branches(const Block4& block, int depth, Conversion& conversion) {
        conversion.is_text = true;
        for (std::size_t i = 4; i < block.links.size(); ++i) {
            const std::uint64_t link = block.links[i];
            add_branch(id_at(link) == "CC" ? conversion_at(link, depth + 1) : conversion_in_text(text_at(link)),
                       conversion);
        }
    }

    MdfFile& mdf_;
    bool has_counts_;
    std::shared_ptr<std::set<std::uint64_t>> linked_blocks_;
    std::map<std::pair<std::uint64_t, int>, std::shared_ptr<const Conversion>> conversions_;  ///< by offset and depth
    std::uint64_t bytes_read_ = 0;
    std::uint64_t data_bytes_ = 0;  ///< of the group that is being read
    std::string group_refusal_;
};

}  // namespace

void read_version_4(MdfFile& mdf, unsigned unfinalised_flags) { Version4Reader(mdf, unfinalised_flags).read(); }

}  // namespace cellflow::mdf
