#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "tasks/lib/formats/mcap/records.hpp"
#include "tasks/lib/os/spill_file.hpp"

namespace cellflow::mcap {

/// Builds an MCAP file with chunks, every CRC, every index and a summary, and passes the bytes to `sink` in order.
///
/// Each chunk repeats the records of the channels that it uses. The chunk's CRC then covers the channel names, and
/// damage to one chunk does not make another chunk unreadable.
class Writer {
public:
    using Sink = std::function<void(std::string_view)>;

    Writer(Sink sink, std::string_view library, std::string_view compression);

    /// These two functions return the id of the new schema or channel.
    std::uint16_t add(const Schema& schema);
    std::uint16_t add(const Channel& channel);

    /// Appends the message to the open chunk.
    void add(const Message& message);
    void add(const Attachment& attachment);
    void add(const Metadata& metadata);

    std::size_t open_chunk_bytes() const { return chunk_.size(); }
    void close_chunk();

    /// Closes the chunk, and writes the summary and the footer.
    void finish();

private:
    struct Span {
        std::uint64_t start = std::numeric_limits<std::uint64_t>::max();
        std::uint64_t end = 0;

        void include(std::uint64_t time) {
            start = std::min(start, time);
            end = std::max(end, time);
        }
    };
    struct ChannelState {
        std::string record;
        std::uint64_t messages = 0;
    };
    /// Records of one kind, which are kept until the summary is written.
    struct Group {
        std::string records;
        std::uint32_t count = 0;
    };

    void emit(std::string_view bytes);
    template <typename... Fields>
    void emit_record(Opcode opcode, const Fields&... fields);
    void emit_chunk_indexes();
    void emit_statistics();
    void emit_summary();

    Sink sink_;
    std::string compression_;
    std::uint64_t offset_ = 0;
    std::uint32_t crc_ = 0;  ///< the CRC of the current section so far

    std::string chunk_;
    Span chunk_span_;
    std::map<std::uint16_t, std::string> message_indexes_;  ///< the open chunk's entries, by channel

    Span span_;
    std::vector<ChannelState> channels_;
    Group schemas_, chunk_indexes_, attachment_indexes_, metadata_indexes_;
    SpillFile earlier_chunk_indexes_;
};

}  // namespace cellflow::mcap
