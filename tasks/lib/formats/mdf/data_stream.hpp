#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "conversions/error.hpp"
#include "tasks/lib/formats/channels/binary_file.hpp"

namespace cellflow::mdf {

/// The start of an MDF 4 block.
struct BlockHead {
    static constexpr std::uint64_t size = 24;

    std::uint64_t offset = 0;
    std::string id;  ///< two letters
    std::uint64_t length = 0;
    std::uint64_t link_count = 0;

    /// Throws InputError if there is no block there.
    static BlockHead read(BinaryFile& file, std::uint64_t offset);
    /// 0 if the block has no such link.
    std::uint64_t link(BinaryFile& file, std::uint64_t index) const {
        return index < link_count ? number_at<std::uint64_t>(file.at(offset + size + 8 * index, 8), 0) : 0;
    }
    std::uint64_t body() const { return offset + size + 8 * link_count; }
};

/// Where a data group's records are.
struct DataPlace {
    std::uint64_t offset = 0;
    /// MDF 3 has bare records of this length. MDF 4 has blocks.
    std::optional<std::uint64_t> bare_length;
    /// Set if the writer never stored the last block's length. That block then ends at the next of these offsets.
    std::shared_ptr<const std::set<std::uint64_t>> other_blocks;
};

/// The bytes of a data group's records, joined from its plain, listed and compressed blocks.
class DataStream {
public:
    DataStream(BinaryFile& file, DataPlace place);

    /// Returns the next `count` bytes, which are valid until the next call. There are fewer only at the end.
    std::string_view peek(std::size_t count);
    void skip(std::uint64_t count);

private:
    bool fill();
    std::optional<BlockHead> next_block();
    void open_block(const BlockHead& block);
    void inflate_block(const BlockHead& block);
    void count_block(std::uint64_t length);

    BinaryFile& file_;
    DataPlace place_;
    std::uint64_t next_offset_;  ///< of the first block, or of the next list
    BlockHead list_;
    std::uint64_t next_link_ = 0;
    std::uint64_t block_bytes_ = 0;
    std::uint64_t plain_offset_ = 0;  ///< what is left of a plain block
    std::uint64_t plain_end_ = 0;
    std::string buffer_;
    std::size_t taken_ = 0;
};

}  // namespace cellflow::mdf
