#include <fmt/format.h>
#include <sys/resource.h>

#include <csignal>
#include <filesystem>
#include <random>
#include <thread>

#include "conversions/text.hpp"
#include "conversions/version.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/formats/mcap/writer.hpp"
#include "tasks/lib/formats/mcap_description.hpp"
#include "tasks/lib/formats/recording_reader.hpp"
#include "tasks/lib/formats/recording_writer.hpp"
#include "tests/support/scratch.hpp"
#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {
namespace {

struct Recovered {
    std::vector<std::string> messages;
    std::string problems;
};

Recovered recover(const std::string& bytes) {
    Recovered recovered;
    RecordingReader reader(ByteSource(bytes, "a.mcap"));
    for (Message message; reader.next(message);) recovered.messages.push_back(message_text(message));
    recovered.problems = joined(reader.problems(), "\n");
    return recovered;
}

std::string encoded(const Frame& frame) {
    std::string bytes;
    encode(frame, bytes);
    return bytes;
}

/// Two streams whose names differ by one bit, in six chunks of four frames.
struct Chunked {
    std::string bytes;
    std::vector<std::string> messages;
    std::vector<std::size_t> chunk_ends;  ///< each with its indexes

    Chunked() {
        const Scratch scratch;
        RecordingWriter writer(scratch.path("a.mcap"), {.cell_name = "rig", .cell_text = "[cell]"});
        for (int i = 1; i <= 24; ++i) {
            const Message message{i % 2 == 0 ? "daq0" : "daq1", frame_of(i, {i * 1.0, i + 0.5}, {i * 0.1, i * 0.3})};
            writer.write(message.stream, encoded(message.frame), i, i);
            messages.push_back(message_text(message));
            if (i % 4 != 0) continue;
            writer.flush();
            chunk_ends.push_back(std::filesystem::file_size(scratch.path("a.mcap")));
        }
        writer.close();
        bytes = contents(scratch.path("a.mcap"));
    }
};

bool is_subsequence(const std::vector<std::string>& part, const std::vector<std::string>& whole) {
    auto next = whole.begin();
    for (const std::string& item : part) {
        next = std::find(next, whole.end(), item);
        if (next++ == whole.end()) return false;
    }
    return true;
}

/// While it lives, a file that grows beyond the limit fails as on a full disk.
class FileSizeLimit {
public:
    explicit FileSizeLimit(rlim_t bytes) {
        getrlimit(RLIMIT_FSIZE, &before_);
        const rlimit limit{bytes, before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &before_); }

private:
    rlimit before_{};
};

}  // namespace

TEST_CASE("a recording gives back its frames, their wall-clock times and its cell") {
    const Scratch scratch;
    write_recording(scratch.path("a.mcap"),
                    {{"daq", frame_of(1, {0, 1}, {0.1, 0.2})}, {"intake", {.sequence = 1, .end = true}}});
    RecordingReader reader(scratch.path("a.mcap"));
    CHECK(reader.head().version == version());
    CHECK(reader.head().cell_text == "[cell]\nname = \"rig\"\n");
    Message message;
    REQUIRE(reader.next(message));
    CHECK(message_text(message) == "daq#1 0: 0.1; 1: 0.2");
    CHECK(reader.wall_time_ns() == 1'700'000'000'001'000'000);
    REQUIRE(reader.next(message));
    CHECK(message_text(message) == "intake#1 end");
    CHECK(!reader.next(message));
    CHECK(reader.problems().empty());
}

TEST_CASE("the recording that release 0.1.0 wrote stays readable") {
    const std::string bytes = contents(SOURCE_DIR "/tests/tasks/lib/formats/format_1.mcap");
    const Recovered recovered = recover(bytes);
    CHECK(joined(recovered.messages, " | ") ==
          "_event#1 replay | daq#1 0: 100; 0.1: bad; 0.2: - | _event#2 lost | daq#4 0.5: 400 | _event#3 reload | daq#5 "
          "end");
    CHECK(recovered.problems == "");

    const McapDescription file = describe_mcap(ByteSource(bytes, "format_1.mcap"));
    CHECK(file.library == "cellflow 0.1.0");
    CHECK(file.attachments.size() == 2);
    const RecordingDescription recording = file.recording.value_or(RecordingDescription{});
    CHECK(fmt::format("{} {} {}", recording.head.format, recording.head.cell_name, recording.reloads) ==
          "1 synthetic 1");
    CHECK(recording.head.cell_text == "[cell]\nname = \"synthetic\"\n");
    const RecordedStream& daq = recording.streams.at(0);
    CHECK(fmt::format("{} {} {} {} {}", daq.name, daq.frames, daq.rows, daq.lost_frames, daq.latest_ns) ==
          "daq 3 4 2 500000000");
}

TEST_CASE("a reload's cell file is attached, after the first") {
    const Scratch scratch;
    write_recording(scratch.path("a.mcap"),
                    {{std::string(event_stream), {.event = {.kind = Event::Kind::reload, .text = "new"}}}});
    const McapDescription file = describe_mcap(ByteSource::open(scratch.path("a.mcap")));
    REQUIRE(file.attachments.size() == 2);
    CHECK(file.attachments[1].name == "cell.toml");
    CHECK(file.attachments[1].bytes == 3);
    CHECK(RecordingReader(scratch.path("a.mcap")).head().cell_text == Has{"rig"});
}

TEST_CASE("a recording that another tool has rewritten, with its head last and no CRCs, is read whole") {
    using namespace std::string_literals;
    // By hand, from the MCAP specification. Each field here is shorter than 256 bytes.
    const auto sized = [](const std::string& text, std::size_t width = 4) {
        return static_cast<char>(text.size()) + std::string(width - 1, 0) + text;
    };
    const auto record = [&](char opcode, const std::string& body) { return opcode + sized(body, 8); };
    const std::string magic(mcap::magic);
    const std::string bytes =
        magic + record(1, sized("") + sized("cellflow 0.2.0")) +
        record(4, "\1\0\0\0"s + sized("daq") + sized("protobuf") + sized("")) +
        record(5, "\1\0"s + std::string(20, 0) + encoded(frame_of(1, {0}, {7}))) +
        record(9, std::string(16, 0) + sized("cell.toml") + sized("") + sized("[cell]", 8) + sized("")) +
        record(15, sized("")) + record(2, std::string(20, 0)) + magic;
    CHECK(joined(recover(bytes).messages) == "daq#1 0: 7");
    CHECK(recover(bytes).problems == "");
    CHECK(RecordingReader(ByteSource(bytes, "a.mcap")).head().cell_text == "[cell]");
}

TEST_CASE("a recording is not overwritten unasked") {
    const Scratch scratch;
    const std::string path = scratch.write("a.mcap", "precious");
    CHECK(refusal([&] { RecordingWriter(path, {}); }) == Has{"a.mcap exists"});
    CHECK(contents(path) == "precious");
    RecordingWriter(path, {.overwrite = true}).close();
    CHECK(recover(contents(path)).problems == "");
}

TEST_CASE("frames reach the file once they are half a second old") {
    const Scratch scratch;
    RecordingWriter writer(scratch.path("a.mcap"), {});
    writer.write("daq", encoded(frame_of(1, {0}, {1})), 1, 1'000'000'000);
    writer.poll(1'499'999'999);
    writer.write("daq", encoded(frame_of(2, {1}, {2})), 2, 1'499'999'999);
    CHECK(recover(contents(scratch.path("a.mcap"))).messages.empty());
    writer.poll(1'500'000'000);
    writer.write("daq", encoded(frame_of(3, {2}, {3})), 3, 1'500'000'001);
    Recovered recovered;
    while ((recovered = recover(contents(scratch.path("a.mcap")))).messages.empty()) std::this_thread::yield();
    CHECK(recovered.messages.size() == 2);
    CHECK(recovered.problems == Has{"cut off"});
}

TEST_CASE("a full disk throws, and what was written stays readable") {
    const Scratch scratch;
    RecordingWriter writer(scratch.path("a.mcap"), {});
    writer.write("daq", encoded(frame_of(1, {0}, {1})), 1, 0);
    writer.flush();
    std::string message;
    try {
        const FileSizeLimit limit(std::filesystem::file_size(scratch.path("a.mcap")) + 30);
        writer.write("daq", encoded(frame_of(2, {1}, {2})), 2, 0);
        writer.flush();
    } catch (const std::runtime_error& error) {
        message = error.what();
    }
    CHECK(message == Has{"a.mcap: File too large"});
    CHECK_THROWS(writer.poll(0));
    CHECK_THROWS(writer.close());
    CHECK(recover(contents(scratch.path("a.mcap"))).messages == std::vector<std::string>{"daq#1 0: 1"});
    CHECK_THROWS_WITH(RecordingWriter("/dev/full", {}), "cannot write /dev/full: No space left on device");
}

TEST_CASE("a recording cut at any byte gives every whole chunk, no wrong row, and a notice") {
    const Chunked file;
    const std::size_t header_end = file.bytes.find(version()) + version().size();
    for (std::size_t size = 0; size < file.bytes.size(); ++size) {
        CAPTURE(size);
        if (size < header_end) {
            REQUIRE_THROWS_AS(recover(file.bytes.substr(0, size)), InputError);
            continue;
        }
        const Recovered recovered = recover(file.bytes.substr(0, size));
        const std::size_t whole_chunks = std::ranges::count_if(file.chunk_ends, [&](auto end) { return end <= size; });
        REQUIRE(recovered.messages.size() >= 4 * whole_chunks);
        REQUIRE(std::equal(recovered.messages.begin(), recovered.messages.end(), file.messages.begin()));
        REQUIRE(recovered.problems == Has{"cut off"});
    }
}

TEST_CASE("damage costs the chunks that it touches, never gives a wrong row, and no loss is silent") {
    const Chunked file;
    std::mt19937 random(5);
    for (std::size_t trial = 0; trial < 2 * file.bytes.size(); ++trial) {
        CAPTURE(trial);
        const bool one_bit = trial < file.bytes.size();
        const std::size_t at = trial % file.bytes.size();
        std::string bytes = file.bytes;
        if (one_bit) bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
        if (!one_bit) bytes.replace(at, 1 + random() % 16, random() % 17, static_cast<char>(trial % 2 * random()));
        Recovered recovered;
        if (refusal([&] { recovered = recover(bytes); }) != "(not refused)") {
            REQUIRE(at < file.bytes.find("[cell]"));  // only for what says that it is a recording, and which
            continue;
        }
        REQUIRE(is_subsequence(recovered.messages, file.messages));
        REQUIRE(recovered.messages.size() >= (one_bit ? 20 : 16));
        if (recovered.messages.size() < 24) REQUIRE(recovered.problems != "");
    }
}

TEST_CASE("a frame that does not decode is skipped and counted") {
    const Scratch scratch;
    RecordingWriter writer(scratch.path("a.mcap"), {});
    writer.write("daq", "\xFF\xFF", 0, 0);
    writer.write(event_stream, "\xFF\xFF", 0, 0);
    writer.write("daq", encoded(frame_of(1, {0}, {1})), 1, 0);
    writer.close();
    const Recovered recovered = recover(contents(scratch.path("a.mcap")));
    CHECK(recovered.messages == std::vector<std::string>{"daq#1 0: 1"});
    CHECK(recovered.problems == Has{"do not decode, and were skipped: 2"});
}

TEST_CASE("a newer format is refused by name, and so is another program's file") {
    std::string bytes;
    const auto write = [&](const mcap::Metadata& metadata) {
        bytes.clear();
        mcap::Writer writer([&](std::string_view part) { bytes += part; }, "other", "");
        writer.add(metadata);
        writer.finish();
    };
    write({"cellflow", {{"format_version", "2"}, {"product_version", "9.0.0"}}});
    CHECK(refusal([&] { recover(bytes); }) == Has{"has recording format '2', from cellflow 9.0.0"});
    CHECK(describe_mcap(ByteSource(bytes, "a.mcap")).problems.at(0) == Has{"format '2'"});
    write({"robot", {}});
    CHECK(refusal([&] { recover(bytes); }) == "a.mcap is an MCAP file, but not a cellflow recording");
    CHECK(refusal([&] { recover("time,dp\n"); }) == Has{"a.mcap is not an MCAP file"});
}

}  // namespace cellflow::testing
