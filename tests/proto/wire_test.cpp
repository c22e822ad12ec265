#include <map>
#include <sstream>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "proto/codec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scratch.hpp"

namespace cellflow::testing {
namespace {

TEST_CASE("the flags of frame.proto are those of the code") {
    std::istringstream lines(contents(SOURCE_DIR "/proto/cellflow/v1/frame.proto"));
    std::map<std::string, Flags> declared;
    for (std::string name, equals, value; lines >> name;) {
        if (name.starts_with("FLAG_") && lines >> equals >> value && equals == "=") {
            declared[lowered(name.substr(5))] = static_cast<Flags>(std::stoul(value, nullptr, 0));
        }
    }
    CHECK(declared.at("no_sample") == flag::no_sample);
    CHECK(declared.at("uncertain") == flag::uncertain);
    CHECK(declared.at("bad") == flag::bad);
    CHECK(declared.at("old_sample") == flag::old_sample);
    for (const std::string& reason : reason_names(~0U)) CHECK(reason_names(declared.at(reason)) == std::vector{reason});
    CHECK(declared.size() == reason_names(~0U).size() + 5);
}

TEST_CASE("a frame's fields have the numbers and types that clients are written against") {
    using namespace std::string_literals;
    // By hand, from Protobuf's encoding rules: sequence 3, one time of 5 ns, and a column "p" in "Pa" of 2.0, flag 2.
    const std::string bytes =
        "\x08\x03"
        "\x12\x08\x05\0\0\0\0\0\0\0"
        "\x1a\x14"
        "\x0a\x01p"
        "\x12\x02Pa"
        "\x1a\x08\0\0\0\0\0\0\0\x40"
        "\x22\x01\x02"s;
    std::string encoded;
    encode(Frame{3, {5}, {{"p", "Pa", {2.0}, {2}}}}, encoded);
    CHECK(encoded == bytes);
    Frame frame;
    decode(bytes, frame);
    CHECK(frame.columns.at(0).values == std::vector{2.0});
}

TEST_CASE("a unit in Latin-1 is read, and leaves the other columns as they are") {
    std::string bytes;
    encode(Frame{3, {5}, {{"t", "?C", {2.0}}, {"ρ", "kg/m³", {7.0}}}}, bytes);
    bytes[bytes.find("?C")] = '\xB0';
    Frame frame;
    decode(bytes, frame);
    CHECK(frame.columns.at(0).unit == "°C");
    CHECK(frame.columns.at(1).unit == "kg/m³");
    CHECK(frame.columns.at(1).values == std::vector{7.0});
}

TEST_CASE("a frame beyond the contract does not decode") {
    const auto decoded = [](const Frame& sent) {
        std::string bytes;
        encode(sent, bytes);
        Frame frame;
        decode(bytes, frame);
    };
    CHECK_THROWS_AS(decoded({1, {1, 2}, {{"p", "Pa", {2.0}}}}), MalformedMessage);
    CHECK_THROWS_AS(decoded({1, {1}, {{"p", "Pa", {2.0}, {0, 0}}}}), MalformedMessage);
    CHECK_THROWS_AS(decoded({1, {INT64_MAX}}), MalformedMessage);
    CHECK_THROWS_AS(decoded({1, {}, std::vector<Column>(max_columns + 1)}), MalformedMessage);
    CHECK_THROWS_AS(decoded({1, std::vector<std::int64_t>(max_frame_bytes / 8 + 1)}), MalformedMessage);
}

}  // namespace
}  // namespace cellflow::testing
