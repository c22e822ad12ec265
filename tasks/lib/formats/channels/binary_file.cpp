#include "tasks/lib/formats/channels/binary_file.hpp"

namespace cellflow {
namespace {

template <typename Number>
void read_whole(const char* at, std::size_t stride, bool is_big_endian, std::span<double> numbers) {
    for (std::size_t i = 0; i < numbers.size(); ++i)
        numbers[i] = static_cast<double>(number_at<Number>({at + i * stride, sizeof(Number)}, 0, is_big_endian));
}

}  // namespace

std::string_view BinaryFile::at(std::uint64_t offset, std::uint64_t count) {
    constexpr std::uint64_t page_size = 1 << 14;
    if (!contains(offset, count))
        refuse("{} is cut short or damaged: it refers to byte {}, and has only {}", name(),
               std::max(offset, offset + count), size());
    for (const Page& page : pages_) {
        if (offset >= page.offset && offset + count <= page.offset + page.bytes.size())
            return std::string_view(page.bytes).substr(offset - page.offset, count);
    }
    Page& page = pages_[next_page_++ % pages_.size()];
    page.offset = offset;
    page.bytes.resize(std::max(count, std::min(page_size, size() - offset)));
    if (source_.read_at(offset, page.bytes.data(), page.bytes.size()) != page.bytes.size())
        refuse("{} has become shorter while it was read", name());
    return std::string_view(page.bytes).substr(0, count);
}

void NumberLayout::read(const char* records, std::size_t stride, std::span<double> numbers) const {
    const char* const at = records + byte_offset;
    if (kind == Kind::floating)
        return (bits == 32 ? read_whole<float> : read_whole<double>)(at, stride, is_big_endian, numbers);
    if (kind == Kind::signed_integer && bit_offset == 0 && (bits == 16 || bits == 32))
        return (bits == 16 ? read_whole<std::int16_t> : read_whole<std::int32_t>)(at, stride, is_big_endian, numbers);
    __extension__ using Wide = unsigned __int128;
    const std::size_t size = bytes();
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        Wide whole = 0;
        for (std::size_t byte = 0; byte < size; ++byte)
            whole = whole << 8 | static_cast<unsigned char>(at[i * stride + (is_big_endian ? byte : size - 1 - byte)]);
        const std::uint64_t at_top = static_cast<std::uint64_t>(whole >> bit_offset) << (64 - bits);
        numbers[i] = kind == Kind::signed_integer
                         ? static_cast<double>(static_cast<std::int64_t>(at_top) >> (64 - bits))
                         : static_cast<double>(at_top >> (64 - bits));
    }
}

}  // namespace cellflow
