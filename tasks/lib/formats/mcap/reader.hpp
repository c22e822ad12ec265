#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "tasks/lib/formats/mcap/fields.hpp"
#include "tasks/lib/formats/mcap/record_walk.hpp"

namespace cellflow::mcap {

/// Totals over the chunks that have been read.
struct ChunkTotals {
    std::uint64_t count = 0;
    std::uint64_t compressed_bytes = 0;
    std::uint64_t uncompressed_bytes = 0;
    std::set<std::string> compressions;  ///< "none", "zstd", "lz4"
};

/// Reads a file's messages, attachments and metadata, in file order. A record that is cut off or fails its CRC is left
/// out, and is listed in `problems`.
class Reader {
public:
    using Record = std::variant<Message, Attachment, Metadata>;

    /// Throws InputError if the source is not an MCAP file.
    explicit Reader(ByteSource source) : walk_(std::move(source)) {}
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;

    /// Returns the next record, or nothing after the last. The record's string views stay valid until the next call.
    std::optional<Record> next();

    /// Whether the last message came from a chunk that passed its CRC check.
    bool passed_crc() const { return passed_crc_; }

    // These accessors describe the part of the file that has been read. The channel of a returned message is always in
    // `channels`.
    const std::string& library() const { return library_; }
    const std::map<std::uint16_t, Channel>& channels() const { return channels_; }
    std::string_view schema_name(const Channel& channel) const;
    const ChunkTotals& chunks() const { return chunks_; }
    const std::vector<std::string>& problems() const { return walk_.problems(); }
    double progress() const { return walk_.progress(); }
    const std::string& name() const { return walk_.name(); }

    /// Adds an entry to `problems`, with the file name and the byte offset of the current record.
    void report(std::string_view what) { walk_.report(what); }

private:
    std::optional<Record> next_in_chunk();
    std::optional<Record> interpret_outer(const RawRecord& record);
    std::optional<Record> interpret_inner(const RawRecord& record);
    std::optional<Record> read_message(FieldReader fields);
    void read_channel(FieldReader fields);
    void open_chunk(FieldReader& fields);

    RecordWalk walk_;
    std::string chunk_;
    FieldReader in_chunk_;
    bool passed_crc_ = false;
    std::string library_;
    std::map<std::uint16_t, std::string> schema_names_;
    std::map<std::uint16_t, Channel> channels_;
    std::set<std::uint16_t> undefined_channels_;
    ChunkTotals chunks_;
};

}  // namespace cellflow::mcap
