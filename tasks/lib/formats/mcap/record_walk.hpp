#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/os/byte_source.hpp"
#include "tasks/lib/formats/mcap/records.hpp"

namespace cellflow::mcap {

/// Whether the source begins as an MCAP file does. Consumes nothing, and does not wait on a pipe of text.
bool is_mcap(ByteSource& source);

struct RawRecord {
    Opcode opcode;
    std::string_view body;
};

/// Walks a file's outer records from its start, checking the CRC of each section. It needs no index, and so reads a
/// file that was never closed. Where the chain of records breaks, it goes on from the next chunk that it can find.
class RecordWalk {
public:
    /// Throws InputError if the source is no MCAP file, or is not seekable.
    explicit RecordWalk(ByteSource source);

    /// The next record, whose body stays valid until the next call; or none after the last.
    std::optional<RawRecord> next();

    /// The last record has been used but for its last bytes, so no search for a chunk may go back before those.
    void accept(std::size_t unread_bytes) { resume_ = offset_ - unread_bytes; }

    /// The last record makes no sense, and so its length may be wrong as well.
    void reject(std::string_view reason);

    /// Notes a loss at the last record.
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
    bool intact_ = true;  ///< nothing has been skipped, so `crc_` is that of the section so far
    bool in_summary_ = false;
    bool ended_ = false;
    std::vector<std::string> problems_;
    std::uint64_t problem_count_ = 0;
};

}  // namespace cellflow::mcap
