#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/formats/mcap/records.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow::mcap {

/// Whether the source begins with the MCAP magic bytes. The check consumes nothing, and on a pipe of text it waits for
/// the first byte only.
bool is_mcap(ByteSource& source);

struct RawRecord {
    Opcode opcode;
    std::string_view body;
};

/// Reads a file's top-level records from its start, and checks the CRC of each section. The walk needs no index, so it
/// can read a file that was never closed. After a damaged record, the walk continues from the next chunk that it finds.
class RecordWalk {
public:
    /// Throws InputError if the source is not an MCAP file, or is not seekable.
    explicit RecordWalk(ByteSource source);

    /// Returns the next record, or nothing after the last. The record's body stays valid until the next call.
    std::optional<RawRecord> next();

    /// Marks the last record as used, except for its final `unread_bytes`. A later search for a chunk starts no earlier
    /// than those bytes.
    void accept(std::size_t unread_bytes) { resume_ = offset_ - unread_bytes; }

    /// Reports the last record as invalid. The record's length may be wrong too, so the walk searches for the next
    /// chunk.
    void reject(std::string_view reason);

    /// Adds an entry to `problems`, with the file name and the byte offset of the last record.
    void report(std::string_view what);

    const std::vector<std::string>& problems() const { return problems_; }
    const std::string& name() const { return source_.name(); }
    double progress() const { return static_cast<double>(offset_) / static_cast<double>(source_.size()); }

private:
    std::string_view bytes_at(std::uint64_t offset, std::size_t count);
    std::optional<RawRecord> step();
    void check_section(const RawRecord& record, std::string_view whole);
    std::optional<std::uint64_t> find_chunk(std::uint64_t from);
    void note(std::string problem);

    ByteSource source_;
    std::string window_;
    std::uint64_t window_offset_ = 0;
    std::uint64_t record_offset_ = 0;
    std::uint64_t offset_ = magic.size();
    std::uint64_t resume_ = magic.size();
    std::uint32_t crc_;
    bool intact_ = true;  ///< true if nothing has been skipped, so that `crc_` covers the whole section so far
    bool in_summary_ = false;
    bool ended_ = false;
    std::vector<std::string> problems_;
    std::uint64_t problem_count_ = 0;
};

}  // namespace cellflow::mcap
