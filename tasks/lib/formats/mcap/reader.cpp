#include "tasks/lib/formats/mcap/reader.hpp"

#include <fmt/format.h>

#include "tasks/lib/formats/mcap/compression.hpp"

namespace cellflow::mcap {
namespace {

/// Reads a name, and limits its length. The reader keeps names for the whole file, so the limit bounds its memory use.
std::string read_name(FieldReader& fields) {
    constexpr std::size_t longest = 1024;
    const std::string_view name = fields.counted();
    if (name.size() > longest)
        throw Damage(fmt::format("a name has {} bytes, and the limit is {}", name.size(), longest));
    return std::string(name);
}

Attachment read_attachment(FieldReader& fields) {
    const std::string_view body = fields.rest();
    Attachment attachment{.log_time = fields.integer<std::uint64_t>()};
    fields.integer<std::uint64_t>();
    attachment.name = fields.counted();
    attachment.media_type = fields.counted();
    attachment.data = fields.long_counted();
    const std::string_view covered = body.substr(0, body.size() - fields.rest().size());
    const auto stored = fields.integer<std::uint32_t>();
    if (stored != 0 && stored != checksum(covered)) throw Damage("an attachment fails its CRC");
    return attachment;
}

Metadata read_metadata(FieldReader& fields) {
    Metadata metadata{.name = read_name(fields)};
    for (FieldReader entries(fields.counted()); !entries.rest().empty();) {
        const std::string key(entries.counted());
        metadata.values[key] = entries.counted();
    }
    return metadata;
}

}  // namespace

std::optional<Reader::Record> Reader::next() {
    while (true) {
        if (auto record = next_in_chunk()) return record;
        const std::optional<RawRecord> raw = walk_.next();
        if (!raw) return std::nullopt;
        try {
            if (auto record = interpret_outer(*raw)) return record;
        } catch (const Damage& damage) {
            walk_.reject(damage.what());
        }
    }
}

std::string_view Reader::schema_name(const Channel& channel) const {
    const auto found = schema_names_.find(channel.schema);
    return found == schema_names_.end() ? std::string_view() : found->second;
}

std::optional<Reader::Record> Reader::next_in_chunk() {
    try {
        while (!in_chunk_.rest().empty()) {
            const auto opcode = in_chunk_.integer<Opcode>();
            if (auto record = interpret_inner({opcode, in_chunk_.long_counted()})) return record;
        }
    } catch (const Damage& damage) {
        report(fmt::format("{}; the rest of this chunk is lost", damage.what()));
        in_chunk_ = FieldReader();
    }
    return std::nullopt;
}

std::optional<Reader::Record> Reader::interpret_outer(const RawRecord& record) {
    passed_crc_ = false;
    FieldReader fields(record.body);
    std::optional<Record> result;
    switch (record.opcode) {
        case Opcode::header:
            fields.counted();
            if (library_.empty()) library_ = read_name(fields);
            break;
        case Opcode::chunk: open_chunk(fields); break;
        case Opcode::attachment: result = read_attachment(fields); break;
        case Opcode::metadata: result = read_metadata(fields); break;
        default: result = interpret_inner(record);
    }
    if (result || record.opcode == Opcode::chunk)
        walk_.accept(record.opcode == Opcode::message ? 0 : fields.rest().size());
    return result;
}

/// Interprets the kinds of record that may lie within a chunk: messages, channels and schemas.
std::optional<Reader::Record> Reader::interpret_inner(const RawRecord& record) {
    FieldReader fields(record.body);
    if (record.opcode == Opcode::message) return read_message(fields);
    if (record.opcode == Opcode::channel) read_channel(fields);
    if (record.opcode == Opcode::schema) {
        const auto id = fields.integer<std::uint16_t>();
        if (id != 0) schema_names_.emplace(id, read_name(fields));
    }
    return std::nullopt;
}

std::optional<Reader::Record> Reader::read_message(FieldReader fields) {
    Message message{.channel = fields.integer<std::uint16_t>(),
                    .sequence = fields.integer<std::uint32_t>(),
                    .log_time = fields.integer<std::uint64_t>()};
    fields.integer<std::uint64_t>();
    message.payload = fields.rest();
    if (channels_.contains(message.channel)) return message;
    if (undefined_channels_.insert(message.channel).second) {
        report(fmt::format("channel {} is not defined, and its messages are lost until it is", message.channel));
    }
    return std::nullopt;
}

void Reader::read_channel(FieldReader fields) {
    const auto id = fields.integer<std::uint16_t>();
    Channel channel{
        .schema = fields.integer<std::uint16_t>(), .topic = read_name(fields), .encoding = read_name(fields)};
    // Repeated records of a channel are equal unless one is damaged, so a record that passed a CRC check is preferred.
    if (passed_crc_ || !channels_.contains(id)) channels_[id] = std::move(channel);
}

void Reader::open_chunk(FieldReader& fields) {
    fields.bytes(2 * sizeof(std::uint64_t));
    const auto size = fields.integer<std::uint64_t>();
    const auto stored = fields.integer<std::uint32_t>();
    const std::string_view method = fields.counted();
    const std::string_view packed = fields.long_counted();
    decompress(method, packed, size, chunk_);
    passed_crc_ = stored == checksum(chunk_);
    if (stored != 0 && !passed_crc_) throw Damage("a chunk fails its CRC");
    in_chunk_ = FieldReader(chunk_);
    ++chunks_.count;
    chunks_.compressed_bytes += packed.size();
    chunks_.uncompressed_bytes += size;
    chunks_.compressions.emplace(method == uncompressed ? "none" : method);
}

}  // namespace cellflow::mcap
