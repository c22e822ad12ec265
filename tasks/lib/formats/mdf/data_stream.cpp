#include "tasks/lib/formats/mdf/data_stream.hpp"

#include <zlib.h>

#include <algorithm>
#include <utility>

#include "conversions/text.hpp"

namespace cellflow::mdf {

BlockHead BlockHead::read(BinaryFile& file, std::uint64_t offset) {
    const std::string_view bytes = file.at(offset, size);
    BlockHead head{offset, std::string(bytes.substr(2, 2)), number_at<std::uint64_t>(bytes, 8),
                   number_at<std::uint64_t>(bytes, 16)};
    const bool has_links =
        head.link_count <= file.size() / 8 && (head.length >= size + 8 * head.link_count || head.id == "DT");
    if (!bytes.starts_with("##") || !has_links)
        refuse("{} is damaged: there is no MDF block at byte {}", file.name(), offset);
    return head;
}

DataStream::DataStream(BinaryFile& file, DataPlace place)
    : file_(file), place_(std::move(place)), next_offset_(place_.offset) {
    if (!place_.bare_length) return;
    next_offset_ = 0;
    plain_offset_ = std::min(place_.offset, file.size());
    plain_end_ = place_.offset == 0 ? 0 : plain_offset_ + std::min(*place_.bare_length, file.size() - plain_offset_);
}

/// Blocks do not overlap, so together they cannot be longer than the file.
void DataStream::count_block(std::uint64_t length) {
    block_bytes_ += std::clamp(length, BlockHead::size, file_.size());
    if (block_bytes_ > 2 * file_.size())
        refuse("{} is damaged: the links between its data blocks form a loop", file_.name());
}

/// Returns nothing at the end of the data, and also where the file is cut short.
std::optional<BlockHead> DataStream::next_block() {
    while (true) {
        const bool is_listed = next_link_ < list_.link_count;
        const std::uint64_t offset = is_listed ? list_.link(file_, next_link_++) : std::exchange(next_offset_, 0);
        if (offset == 0 && is_listed) continue;
        if (offset == 0 || !file_.contains(offset, BlockHead::size)) break;
        const BlockHead block = BlockHead::read(file_, offset);
        count_block(block.length);
        if (is_listed || (block.id != "HL" && block.id != "DL")) return block;
        if (!file_.contains(offset, block.length)) break;
        next_offset_ = block.link(file_, 0);
        if (block.id == "DL") list_ = block;
        if (block.id == "DL") next_link_ = 1;
    }
    list_ = {};
    next_offset_ = 0;
    return std::nullopt;
}

void DataStream::open_block(const BlockHead& block) {
    if (block.id == "DZ") return inflate_block(block);
    if (block.id != "DT")
        refuse("{}: its records lie in a block '{}', which is not implemented", file_.name(), printable(block.id));
    plain_offset_ = std::min(block.body(), file_.size());
    plain_end_ = std::max(plain_offset_, block.offset + std::min(block.length, file_.size() - block.offset));
    if (!place_.other_blocks || next_offset_ != 0) return;
    for (std::uint64_t link = next_link_; link < list_.link_count; ++link) {
        if (list_.link(file_, link) != 0) return;
    }
    const auto next = place_.other_blocks->upper_bound(block.offset);
    plain_end_ =
        std::max(plain_offset_, next == place_.other_blocks->end() ? file_.size() : std::min(*next, file_.size()));
}

void DataStream::inflate_block(const BlockHead& block) {
    constexpr std::uint64_t largest_block = 256 << 20;
    constexpr std::uint64_t largest_ratio = 1032;  // of the deflate format
    if (!file_.contains(block.offset, block.length)) {
        list_ = {};
        next_offset_ = 0;
        return;
    }
    const std::string head(file_.at(block.body(), 24));
    const auto method = number_at<std::uint8_t>(head, 2);
    const std::size_t columns = number_at<std::uint32_t>(head, 4);
    const auto size = number_at<std::uint64_t>(head, 8);
    const auto packed_size = number_at<std::uint64_t>(head, 16);
    if (!head.starts_with("DT") || method > 1)
        refuse("{}: compression method {} of block '{}' is not implemented", file_.name(), method,
               printable(head.substr(0, 2)));
    if (size > largest_block) refuse("{}: a compressed block is larger than the limit of 256 MiB", file_.name());
    const auto refuse_damage = [&] {
        refuse("{} is damaged: the compressed block at byte {} cannot be unpacked", file_.name(), block.offset);
    };
    if (packed_size > std::min(block.length, 2 * largest_block) || size / largest_ratio > packed_size) refuse_damage();
    std::string plain(size, '\0');
    uLongf plain_size = size;
    const std::string_view packed = file_.at(block.body() + head.size(), packed_size);
    if (uncompress(reinterpret_cast<Bytef*>(plain.data()), &plain_size, reinterpret_cast<const Bytef*>(packed.data()),
                   packed.size()) != Z_OK ||
        plain_size != size)
        refuse_damage();
    const std::size_t start = buffer_.size();
    buffer_ += plain;
    const std::size_t rows =
        method == 1 && columns > 0 ? size / columns : 0;  // method 1 stores the records column by column
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t column = 0; column < columns; ++column)
            buffer_[start + row * columns + column] = plain[column * rows + row];
    }
}

/// Returns false at the end of the data.
bool DataStream::fill() {
    constexpr std::uint64_t piece = 1 << 16;
    buffer_.erase(0, std::exchange(taken_, 0));
    if (plain_offset_ == plain_end_) {
        const std::optional<BlockHead> block = next_block();
        if (block) open_block(*block);
        return block.has_value();
    }
    const std::string_view bytes = file_.at(plain_offset_, std::min(piece, plain_end_ - plain_offset_));
    buffer_ += bytes;
    plain_offset_ += bytes.size();
    return true;
}

std::string_view DataStream::peek(std::size_t count) {
    while (buffer_.size() - taken_ < count && fill()) continue;
    return std::string_view(buffer_).substr(taken_, count);
}

void DataStream::skip(std::uint64_t count) {
    do {
        const std::size_t present = std::min<std::uint64_t>(count, buffer_.size() - taken_);
        taken_ += present;
        count -= present;
    } while (count > 0 && fill());
}

}  // namespace cellflow::mdf
