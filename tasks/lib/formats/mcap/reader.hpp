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

/// The chunks that have been read.
struct ChunkTotals {
    std::uint64_t count = 0;
    std::uint64_t compressed_bytes = 0;
    std::uint64_t uncompressed_bytes = 0;
    std::set<std::string> compressions;  ///< "none", "zstd", "lz4"
};

/// A file's messages, attachments and metadata, in file order. What is cut off or fails its CRC is left out and noted.
class Reader {
public:
    using Record = std::variant<Message, Attachment, Metadata>;

    /// Throws InputError if the source is no MCAP file.
    explicit Reader(ByteSource source) : walk_(std::move(source)) {}
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;

    /// The next record, whose views stay valid until the next call; or none after the last.
    std::optional<Record> next();

    /// Whether a CRC vouches for the last message.
    bool vouched_for() const { return vouched_for_; }

    // Each as far as the file has been read. A message's channel is always among the channels.
    const std::string& library() const { return library_; }
    const std::map<std::uint16_t, Channel>& channels() const { return channels_; }
    std::string_view schema_name(const Channel& channel) const;
    const ChunkTotals& chunks() const { return chunks_; }
    const std::vector<std::string>& problems() const { return walk_.problems(); }
    double progress() const { return walk_.progress(); }
    const std::string& name() const { return walk_.name(); }

    /// Adds to the problems, naming the place that has been reached.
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
    bool vouched_for_ = false;
    std::string library_;
    std::map<std::uint16_t, std::string> schema_names_;
    std::map<std::uint16_t, Channel> channels_;
    std::set<std::uint16_t> undefined_channels_;
    ChunkTotals chunks_;
};

}  // namespace cellflow::mcap
