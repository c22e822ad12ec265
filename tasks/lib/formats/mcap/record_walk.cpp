#include "tasks/lib/formats/mcap/record_walk.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "tasks/lib/formats/mcap/compression.hpp"
#include "tasks/lib/formats/mcap/fields.hpp"

namespace cellflow::mcap {
namespace {

constexpr std::size_t window_bytes = 1 << 18;
constexpr std::size_t max_problems = 20;

/// The bytes that a chunk's start time, end time, uncompressed size and CRC take together.
constexpr std::size_t chunk_numbers_bytes = 28;
constexpr std::size_t longest_chunk_head = framing_bytes + chunk_numbers_bytes + 4 + zstd.size() + 8;

/// Whether `head` looks like the start of a chunk record. MCAP has no sync marks, but a chunk can be recognised because
/// it names a known compression method and states its length twice.
bool starts_chunk(std::string_view head) {
    FieldReader fields(head);
    if (fields.integer<Opcode>() != Opcode::chunk) return false;
    const auto length = fields.integer<std::uint64_t>();
    fields.bytes(chunk_numbers_bytes);
    const auto method_length = fields.integer<std::uint32_t>();
    if (method_length > zstd.size()) return false;
    const std::string_view method = fields.bytes(method_length);
    if (method != zstd && method != lz4 && method != uncompressed) return false;
    const auto packed = fields.integer<std::uint64_t>();
    return packed < length && length - packed == head.size() - fields.rest().size() - framing_bytes;
}

}  // namespace

bool is_mcap(ByteSource& source) { return source.peek(1) == magic.substr(0, 1) && source.peek(magic.size()) == magic; }

RecordWalk::RecordWalk(ByteSource source) : source_(std::move(source)), crc_(checksum(magic)) {
    if (!is_mcap(source_)) refuse("{} is not an MCAP file: it does not begin as one", name());
    if (!source_.seekable()) refuse("{} is a pipe, and a recording must be a file", name());
}

std::string_view RecordWalk::bytes_at(std::uint64_t offset, std::size_t count) {
    if (offset < window_offset_ || offset + count > window_offset_ + window_.size()) {
        window_.resize(std::min<std::uint64_t>(std::max(count, window_bytes), source_.size() - offset));
        window_.resize(source_.read_at(offset, window_.data(), window_.size()));
        window_offset_ = offset;
    }
    return std::string_view(window_).substr(offset - window_offset_, count);
}

std::optional<RawRecord> RecordWalk::next() {
    while (!ended_) {
        try {
            return step();
        } catch (const Damage& damage) {
            reject(damage.what());
        }
    }
    return std::nullopt;
}

std::optional<RawRecord> RecordWalk::step() {
    record_offset_ = offset_;
    const std::uint64_t left = source_.size() - offset_;
    if (left < framing_bytes) throw Damage("the file is cut off, or was never closed");
    FieldReader framing(bytes_at(offset_, framing_bytes));
    const auto opcode = framing.integer<Opcode>();
    const auto length = framing.integer<std::uint64_t>();
    if (opcode == Opcode{0}) throw Damage("no record begins here");
    if (length > left - framing_bytes) throw Damage("a record is cut off by the end of the file");
    if (length > max_record_bytes) {
        throw Damage(fmt::format("a record has {} bytes, and the limit is {}", length, max_record_bytes));
    }
    const std::string_view whole = bytes_at(offset_, framing_bytes + length);
    if (whole.size() < framing_bytes + length) throw Damage("the file has shrunk while being read");
    const RawRecord record{opcode, whole.substr(framing_bytes)};
    offset_ += whole.size();
    check_section(record, whole);
    if (opcode != Opcode::footer) return record;

    if (bytes_at(offset_, magic.size()) != magic) throw Damage("the mark that ends the file is cut off");
    if (offset_ + magic.size() < source_.size()) report("more follows the end of the file, and is not read");
    ended_ = true;
    return std::nullopt;
}

void RecordWalk::check_section(const RawRecord& record, std::string_view whole) {
    const bool footer = record.opcode == Opcode::footer;
    if (!footer && record.opcode != Opcode::data_end) {
        crc_ = checksum(whole, crc_);
        return;
    }
    const std::size_t before_crc = footer ? 2 * sizeof(std::uint64_t) : 0;
    if (record.body.size() != before_crc + sizeof crc_) throw Damage("a record has the wrong length for its kind");
    if (footer) crc_ = checksum(whole.substr(0, framing_bytes + before_crc), crc_);
    const auto stored = FieldReader(record.body.substr(before_crc)).integer<std::uint32_t>();
    if (intact_ && stored != 0 && stored != crc_) {
        report(footer && in_summary_ ? "the summary fails its CRC; it holds no messages"
                                     : "the data before this fail their CRC, and messages may be missing");
    }
    crc_ = 0;
    intact_ = in_summary_ = true;
}

std::optional<std::uint64_t> RecordWalk::find_chunk(std::uint64_t from) {
    for (std::uint64_t offset = from; offset + longest_chunk_head <= source_.size(); ++offset) {
        const std::string_view head = bytes_at(offset, longest_chunk_head);
        if (head.size() < longest_chunk_head) break;
        if (starts_chunk(head)) return offset;
    }
    return std::nullopt;
}

void RecordWalk::reject(std::string_view reason) {
    // An earlier wrong length may have skipped whole chunks, so the search starts from the last accepted record.
    std::optional<std::uint64_t> chunk = find_chunk(resume_);
    if (chunk == record_offset_) chunk = find_chunk(record_offset_ + 1);
    intact_ = false;
    ended_ = !chunk;
    offset_ = chunk.value_or(source_.size());
    resume_ = offset_ + 1;
    if (chunk) {
        report(fmt::format("{}; what lies before the next chunk, at byte {}, is lost", reason, *chunk));
    } else if (in_summary_) {
        report(fmt::format("{}; only the summary is lost", reason));
    } else {
        report(fmt::format("{}; the last {} bytes and whatever came after them are lost", reason,
                           source_.size() - record_offset_));
    }
}

void RecordWalk::report(std::string_view what) { note(fmt::format("{}, byte {}: {}", name(), record_offset_, what)); }

void RecordWalk::note(std::string problem) {
    ++problem_count_;
    if (problem_count_ <= max_problems) problems_.push_back(std::move(problem));
    if (problem_count_ == max_problems + 1) problems_.push_back(name() + ": there is more damage than is listed here");
}

}  // namespace cellflow::mcap
