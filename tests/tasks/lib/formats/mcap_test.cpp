#include <fmt/format.h>

#include "conversions/text.hpp"
#include "tasks/lib/formats/mcap/compression.hpp"
#include "tasks/lib/formats/mcap/writer.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tests/support/checks.hpp"

namespace cellflow::testing {
namespace {

using mcap::Counted;
using mcap::Opcode;

/// A file of these records, laid out by hand, with no CRCs and no summary.
std::string bare_file(const std::string& records) {
    std::string bytes(mcap::magic);
    mcap::put_record(bytes, Opcode::header, Counted{""}, Counted{"by hand"}, "padding");
    bytes += records;
    mcap::put_record(bytes, Opcode::data_end, 0U);
    mcap::put_record(bytes, Opcode::footer, 0UL, 0UL, 0U);
    return bytes.append(mcap::magic);
}

std::string chunked_file(std::string_view compression, std::uint32_t chunks) {
    std::string bytes;
    mcap::Writer writer([&](std::string_view part) { bytes += part; }, "test", compression);
    const std::uint16_t channel =
        writer.add(mcap::Channel{writer.add(mcap::Schema{"Pose", "text", ""}), "pose", "text"});
    for (std::uint32_t i = 0; i < chunks; ++i) {
        writer.add(mcap::Message{channel, i, 100 + i, std::string(200, 'x')});
        writer.close_chunk();
    }
    writer.add(mcap::Attachment{0, "map", "text/plain", "abc"});
    writer.add(mcap::Metadata{"site", {{"room", "3"}}});
    writer.finish();
    return bytes;
}

}  // namespace

TEST_CASE("the CRC is the format's") {
    CHECK(mcap::checksum("6789", mcap::checksum("12345")) == 0xCBF43926);  // the check value of CRC-32
}

TEST_CASE("each compression reads back, and is described") {
    for (const std::string_view compression : {mcap::uncompressed, mcap::zstd, mcap::lz4}) {
        const McapDescription file = describe_mcap(ByteSource(chunked_file(compression, 3), "a.mcap"));
        CHECK(joined(file.problems) == "");
        CHECK(fmt::format("{} {} {} {} {}", file.library, file.messages, file.start_ns, file.end_ns,
                          file.chunks.count) == "test 3 100 102 3");
        CHECK(*file.chunks.compressions.begin() == (compression.empty() ? "none" : compression));
        CHECK((file.chunks.compressed_bytes < file.chunks.uncompressed_bytes) == !compression.empty());
        CHECK(file.channels.at(0).schema == "Pose");
        CHECK(file.channels.at(0).messages == 3);
        CHECK(file.attachments.at(0).bytes == 3);
        CHECK(file.metadata.at(0).values.at("room") == "3");
        CHECK(!file.recording);
    }
}

TEST_CASE("the summary of a long file indexes every chunk") {
    constexpr std::uint32_t chunks = 14000;  // more than the writer keeps in memory
    const std::string bytes = chunked_file(mcap::uncompressed, chunks);
    mcap::RecordWalk walk(ByteSource(bytes, "a.mcap"));
    std::uint64_t indexed = 0;
    while (const auto record = walk.next()) {
        if (record->opcode != Opcode::chunk_index) continue;
        mcap::FieldReader index(record->body);
        REQUIRE(index.integer<std::uint64_t>() == 100 + indexed++);
        index.integer<std::uint64_t>();
        REQUIRE(Opcode(bytes.at(index.integer<std::uint64_t>())) == Opcode::chunk);
    }
    CHECK(indexed == chunks);
    CHECK(joined(walk.problems()) == "");
}

TEST_CASE("messages outside chunks, private records and padding are read as the format says") {
    std::string records;
    mcap::put_record(records, Opcode::channel, std::uint16_t{0}, std::uint16_t{0}, Counted{"a"}, Counted{""},
                     Counted{""}, "pad");
    mcap::put_record(records, Opcode{0x80}, "private");
    mcap::put_record(records, Opcode::message, std::uint16_t{0}, 0U, 7UL, 7UL, "payload");
    CHECK(describe_mcap(ByteSource(bare_file(records), "a.mcap")).problems.empty());
    mcap::put_record(records, Opcode::message, std::uint16_t{5}, 0U, 7UL, 7UL, "payload");
    const McapDescription file = describe_mcap(ByteSource(bare_file(records), "a.mcap"));
    CHECK(file.messages == 1);
    CHECK(joined(file.problems) == Has{"channel 5 is not defined"});
}

TEST_CASE("a chunk that claims too much is passed over without taking the memory") {
    std::string records;
    mcap::put_record(records, Opcode::chunk, 0UL, 0UL, 1UL << 40, 0U, Counted{"zstd"}, 1UL, "x");
    CHECK(joined(describe_mcap(ByteSource(bare_file(records), "a.mcap")).problems) ==
          Has{"claims 1099511627776 bytes, and the limit is 67108864"});
}

}  // namespace cellflow::testing
