#include "tasks/lib/formats/mcap/writer.hpp"

#include "conversions/error.hpp"
#include "tasks/lib/formats/mcap/compression.hpp"
#include "tasks/lib/formats/mcap/fields.hpp"

namespace cellflow::mcap {
namespace {

constexpr std::size_t max_index_bytes = 1 << 20;

std::uint64_t length_of(std::string_view bytes) { return bytes.size(); }

}  // namespace

void Writer::emit(std::string_view bytes) {
    sink_(bytes);
    offset_ += bytes.size();
    crc_ = checksum(bytes, crc_);
}

template <typename... Fields>
void Writer::emit_record(Opcode opcode, const Fields&... fields) {
    std::string record;
    put_record(record, opcode, fields...);
    emit(record);
}

Writer::Writer(Sink sink, std::string_view library, std::string_view compression)
    : sink_(std::move(sink)), compression_(compression) {
    emit(magic);
    emit_record(Opcode::header, Counted{""}, Counted{library});
}

std::uint16_t Writer::add(const Schema& schema) {
    const auto id = static_cast<std::uint16_t>(++schemas_.count);
    const std::size_t start = schemas_.records.size();
    put_record(schemas_.records, Opcode::schema, id, Counted{schema.name}, Counted{schema.encoding},
               Counted{schema.data});
    emit(std::string_view(schemas_.records).substr(start));
    return id;
}

std::uint16_t Writer::add(const Channel& channel) {
    if (channels_.size() > std::numeric_limits<std::uint16_t>::max()) fail("MCAP has no room for more channels");
    const auto id = static_cast<std::uint16_t>(channels_.size());
    put_record(channels_.emplace_back().record, Opcode::channel, id, channel.schema, Counted{channel.topic},
               Counted{channel.encoding}, Counted{""});
    return id;
}

void Writer::add(const Message& message) {
    ChannelState& channel = channels_.at(message.channel);
    std::string& index = message_indexes_[message.channel];
    if (index.empty()) chunk_ += channel.record;
    put(index, message.log_time, length_of(chunk_));
    put_record(chunk_, Opcode::message, message.channel, message.sequence, message.log_time, message.log_time,
               message.payload);
    ++channel.messages;
    chunk_span_.include(message.log_time);
    span_.include(message.log_time);
}

void Writer::add(const Attachment& attachment) {
    close_chunk();
    const std::uint64_t start = offset_;
    const std::uint64_t created = 0;
    const Counted name{attachment.name};
    const Counted media_type{attachment.media_type};
    std::string body;
    put(body, attachment.log_time, created, name, media_type, length_of(attachment.data), attachment.data);
    emit_record(Opcode::attachment, body, checksum(body));
    put_record(attachment_indexes_.records, Opcode::attachment_index, start, offset_ - start, attachment.log_time,
               created, length_of(attachment.data), name, media_type);
    ++attachment_indexes_.count;
}

void Writer::add(const Metadata& metadata) {
    const std::uint64_t start = offset_;
    std::string values;
    for (const auto& [key, value] : metadata.values) put(values, Counted{key}, Counted{value});
    emit_record(Opcode::metadata, Counted{metadata.name}, Counted{values});
    put_record(metadata_indexes_.records, Opcode::metadata_index, start, offset_ - start, Counted{metadata.name});
    ++metadata_indexes_.count;
}

void Writer::close_chunk() {
    if (chunk_.empty()) return;
    std::string packed;
    compress(compression_, chunk_, packed);
    const std::uint64_t start = offset_;
    emit_record(Opcode::chunk, chunk_span_.start, chunk_span_.end, length_of(chunk_), checksum(chunk_),
                Counted{compression_}, length_of(packed), packed);

    const std::uint64_t indexes_start = offset_;
    std::string index_offsets;
    for (const auto& [channel, entries] : message_indexes_) {
        put(index_offsets, channel, offset_);
        emit_record(Opcode::message_index, channel, Counted{entries});
    }
    put_record(chunk_indexes_.records, Opcode::chunk_index, chunk_span_.start, chunk_span_.end, start,
               indexes_start - start, Counted{index_offsets}, offset_ - indexes_start, Counted{compression_},
               length_of(packed), length_of(chunk_));
    ++chunk_indexes_.count;
    if (chunk_indexes_.records.size() > max_index_bytes) {
        earlier_chunk_indexes_.append(chunk_indexes_.records);
        chunk_indexes_.records.clear();
    }
    chunk_.clear();
    chunk_span_ = {};
    message_indexes_.clear();
}

void Writer::finish() {
    close_chunk();
    emit_record(Opcode::data_end, crc_);
    crc_ = 0;
    emit_summary();
    emit(magic);
}

void Writer::emit_chunk_indexes() {
    std::string piece;
    for (std::uint64_t done = 0; done < earlier_chunk_indexes_.size(); done += piece.size()) {
        piece.resize(std::min<std::uint64_t>(max_index_bytes, earlier_chunk_indexes_.size() - done));
        earlier_chunk_indexes_.read(done, piece.data(), piece.size());
        emit(piece);
    }
    emit(chunk_indexes_.records);
}

void Writer::emit_statistics() {
    std::uint64_t messages = 0;
    std::string counts;
    for (std::size_t id = 0; id < channels_.size(); ++id) {
        messages += channels_[id].messages;
        put(counts, static_cast<std::uint16_t>(id), channels_[id].messages);
    }
    emit_record(Opcode::statistics, messages, static_cast<std::uint16_t>(schemas_.count),
                static_cast<std::uint32_t>(channels_.size()), attachment_indexes_.count, metadata_indexes_.count,
                chunk_indexes_.count, std::min(span_.start, span_.end), span_.end, Counted{counts});
}

void Writer::emit_summary() {
    const std::uint64_t summary_start = offset_;
    std::uint64_t group_start = offset_;
    std::string offsets;
    const auto end_group = [&](Opcode opcode) {
        if (offset_ > group_start)
            put_record(offsets, Opcode::summary_offset, opcode, group_start, offset_ - group_start);
        group_start = offset_;
    };
    emit(schemas_.records);
    end_group(Opcode::schema);
    for (const ChannelState& channel : channels_) emit(channel.record);
    end_group(Opcode::channel);
    emit_statistics();
    end_group(Opcode::statistics);
    emit_chunk_indexes();
    end_group(Opcode::chunk_index);
    emit(attachment_indexes_.records);
    end_group(Opcode::attachment_index);
    emit(metadata_indexes_.records);
    end_group(Opcode::metadata_index);

    const std::uint64_t offsets_start = offset_;
    emit(offsets);
    // The footer's CRC also covers the footer itself, up to the CRC field.
    std::string footer;
    put_record(footer, Opcode::footer, summary_start, offsets_start, crc_);
    footer.resize(footer.size() - sizeof crc_);
    put(footer, checksum(footer, crc_));
    emit(footer);
}

}  // namespace cellflow::mcap
