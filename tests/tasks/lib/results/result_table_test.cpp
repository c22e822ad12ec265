#include "tasks/lib/results/result_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <random>

#include "conversions/status.hpp"
#include "tasks/lib/formats/rows.hpp"
#include "tasks/lib/results/csv.hpp"
#include "tests/support/scratch.hpp"
#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {
namespace {

TableStream stream_named(const std::string& name) { return {name, {{"dp", "Pa"}}, 5'000'000'000}; }

std::string table_of(const std::vector<TableStream>& streams, const std::vector<Message>& messages) {
    const Scratch scratch;
    OutputFile output(scratch.path("out.csv"));
    ResultTable table(streams, output);
    for (const Message& message : messages) table.take(message.stream, message.frame);
    table.finish();
    output.commit();
    return contents(scratch.path("out.csv"));
}

/// The lines under the header, for the streams a and b.
std::string lines_of(const std::vector<Message>& messages) {
    const std::string table = table_of({stream_named("a"), stream_named("b")}, messages);
    return table.substr(table.find('\n') + 1);
}

Frame restarted(Frame frame) {
    frame.restart = true;
    return frame;
}

/// Synthetic results: for each of three streams, runs of rows with late and repeated times, and what the table must be.
struct RandomResults {
    std::map<std::string, std::vector<Frame>> runs;
    std::string expected = "time [s],a.dp [Pa],a.status,b.dp [Pa],b.status,c.dp [Pa],c.status\n";

    RandomResults(std::mt19937& random, const std::vector<int>& rows_in_a_run) {
        std::map<std::tuple<int, int, int>, std::map<std::size_t, int>> lines;  // by run, time and repeat
        for (std::size_t stream = 0; stream < 3; ++stream) {
            for (int run = 0; run < 2; ++run) {
                std::map<int, int> repeats;
                Frame frame = restarted(frame_of(0, {}, {}));
                for (int row = 0, newest = 0; row < rows_in_a_run[stream]; ++row) {
                    newest += static_cast<int>(random() % 3);
                    const int time = newest - (random() % 5 == 0 ? static_cast<int>(random() % 6) : 0);
                    frame.time_ns.push_back(time * std::int64_t{1'000'000'000});
                    frame.columns[0].values.push_back(row + 0.5);
                    lines[{run, time, repeats[time]++}][stream] = row;
                }
                runs[std::string(1, static_cast<char>('a' + stream))].push_back(frame);
            }
        }
        for (auto& [place, cells] : lines) {
            expected += std::to_string(std::get<1>(place));
            for (std::size_t i = 0; i < 3; ++i)
                expected += cells.contains(i) ? fmt::format(",{}.5,good", cells[i]) : ",,";
            expected += '\n';
        }
    }

    /// Cut into frames at random, one stream after another.
    std::vector<Message> in_batches(std::mt19937& random, std::size_t max_rows) const {
        std::vector<Message> messages;
        for (const auto& [stream, frames] : runs) {
            for (const Frame& run : frames) {
                for (std::size_t first = 0, last = 0; first < run.rows(); first = last) {
                    last = std::min(run.rows(), first + 1 + random() % max_rows);
                    copy_rows(run, first, last, messages.emplace_back(Message{stream}).frame);
                }
            }
        }
        return messages;
    }
};

std::vector<Message> interleaved(const std::vector<Message>& messages, std::mt19937& random) {
    std::map<std::string, std::size_t> next;
    for (std::size_t i = messages.size(); i-- > 0;) next[messages[i].stream] = i;
    std::vector<Message> result = messages;
    std::ranges::shuffle(result, random);
    for (Message& slot : result) slot = messages[next[slot.stream]++];
    return result;
}

const std::vector<TableStream> three_streams{stream_named("a"), stream_named("b"), stream_named("c")};

}  // namespace

TEST_CASE("streams share a row where their times are equal") {
    CHECK(
        table_of({stream_named("a"), {"b", {{"dp", "Pa"}, {"ratio", ""}}}}, {{"b", frame_of(1, {0.5, 2}, {0.1, 1e-7})},
                                                                             {"other", frame_of(1, {0}, {9})},
                                                                             {"a", frame_of(1, {-1, 0.5}, {1, 2})}}) ==
        "time [s],a.dp [Pa],a.status,b.dp "
        "[Pa],b.ratio,b.status\n-1,1,good,,,\n0.5,2,good,0.1,,good\n2,,,1e-07,,good\n");
    CHECK(table_of({stream_named("a")}, {}) == "time [s],a.dp [Pa],a.status\n");
}

TEST_CASE("a bad or absent value is an empty cell, and the status says why") {
    Frame frame = frame_of(1, {0, 1, 2, 3, 4}, {no_value, no_value, 2, 3, 4});
    frame.columns[0].flags = {flag::stale, flag::stale, flag::reynolds, flag::no_sample, 0};
    frame.faults = {{"p, inlet", {flag::stale, 0, 0, 0, 0}}};
    CHECK(lines_of({{"a", frame}}) ==
          "0,,\"bad stale:p, inlet\",,\n1,,bad stale,,\n2,2,uncertain reynolds,,\n3,,good,,\n4,4,good,,\n");
}

TEST_CASE("columns match by name and unit") {
    Frame moved = frame_of(1, {0}, {1});
    moved.columns.insert(moved.columns.begin(), {"x", "Pa", {9}});
    Frame changed = frame_of(2, {1}, {2});
    changed.columns[0].unit = "kPa";
    CHECK(lines_of({{"a", moved}, {"a", changed}}) == "0,1,good,,\n1,,good,,\n");
}

TEST_CASE("a late row is sorted into place, and a new run follows the old") {
    const Message first{"a", frame_of(5, {10, 12}, {1, 2})};
    const std::string late = "10,1,good,,\n11,3,good,,\n12,2,good,,\n";
    const std::string new_run = "10,1,good,,\n12,2,good,,\n11,3,good,,\n";
    CHECK(lines_of({first, {"a", frame_of(9, {11}, {3})}}) == late);
    CHECK(lines_of({first, {"a", restarted({.sequence = 6})}, {"a", frame_of(0, {11}, {3})}}) == late);
    CHECK(lines_of({first, {"a", restarted(frame_of(6, {11}, {3}))}}) == new_run);
    CHECK(lines_of({first, {"a", frame_of(1, {11}, {3})}}) == new_run);
    CHECK(lines_of({first, {"a", {.sequence = 6, .end = true}}, {"a", frame_of(7, {11}, {3})}}) == new_run);
    CHECK(lines_of({first, {"a", frame_of(6, {7}, {3})}}).starts_with("7,3"));
    CHECK(lines_of({first, {"a", frame_of(6, {6.9}, {3})}}).ends_with("6.9,3,good,,\n"));
}

TEST_CASE("all the signs of one restart make one new run") {
    CHECK(lines_of({{"a", restarted(frame_of(5, {10}, {1}))},
                    {"a", {.sequence = 6, .end = true}},
                    {"a", restarted(frame_of(1, {0}, {2}))},
                    {"b", frame_of(1, {10, 0}, {3, 4})}}) == "10,1,good,3,good\n0,2,good,4,good\n");
}

TEST_CASE("the table is the same for any batching and interleaving") {
    std::mt19937 random(3);
    for (int trial = 0; trial < 30; ++trial) {
        const RandomResults results(random, {80, 50, 1 + trial});
        const std::vector<Message> messages = results.in_batches(random, 1 + trial);
        CHECK(table_of(three_streams, messages) == results.expected);
        CHECK(table_of(three_streams, interleaved(messages, random)) == results.expected);
    }
}

TEST_CASE("and also where one stream's rows wait on disk for another's") {
    std::mt19937 random(4);
    const RandomResults results(random, {75000, 10, 10});
    const std::vector<Message> messages = results.in_batches(random, 2000);
    CHECK((table_of(three_streams, messages) == results.expected));
    CHECK((table_of(three_streams, interleaved(messages, random)) == results.expected));
}

TEST_CASE("numbers are the shortest text, as the standard library has it") {
    std::mt19937_64 random(6);
    for (int i = 0; i < 200000; ++i) {
        const std::string written = fmt::format("{}{}e{}", i % 2 == 0 ? "-" : "", random() >> random() % 64,
                                                static_cast<int>(random() % 40) - 28);
        const double value = std::stod(written);
        char ours[longest_number_text];
        char expected[longest_number_text];
        REQUIRE(std::string(ours, write_number(ours, value)) ==
                std::string(expected, std::to_chars(expected, std::end(expected), value).ptr));
    }
}

TEST_CASE("times are exact, and dates are ISO 8601") {
    CHECK(time_text(1'621'193'000'000, false) == "1621.193");
    CHECK(time_text(-1, false) == "-0.000000001");
    CHECK(time_text(-1, true) == "1969-12-31T23:59:59.999999999Z");
    Frame frame = frame_of(1, {0}, {1});
    frame.time_ns = {1'737'127'491'444'000'000};
    frame.dates = true;
    CHECK(table_of({stream_named("a")}, {{"a", frame}}) ==
          "time,a.dp [Pa],a.status\n2025-01-17T15:24:51.444Z,1,good\n");
}

TEST_CASE("text from outside stays text") {
    CHECK(table_of({{"=cmd()", {{"a,\"b\"", "x\ny"}}}}, {}) ==
          "time [s],\"'=cmd().a,\"\"b\"\" [x\\x0ay]\",'=cmd().status\n");
    CHECK(csv_cell(" @SUM(A1)") == "' @SUM(A1)");
    CHECK(csv_cell("a;=1") == "\"a;=1\"");
}

TEST_CASE("a full disk throws") {
    OutputFile output("/dev/full");
    ResultTable table({stream_named("a")}, output);
    table.take("a", frame_of(1, {0}, {1}));
    CHECK_THROWS_WITH(table.finish(), "cannot write /dev/full: No space left on device");
}

}  // namespace cellflow::testing
