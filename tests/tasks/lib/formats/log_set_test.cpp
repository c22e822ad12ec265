#include <fmt/format.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <thread>

#include "conversions/text.hpp"
#include "tests/support/scratch.hpp"
#include "tests/tasks/lib/formats/reading.hpp"

namespace cellflow::testing {
namespace {

const std::vector<WantedStream> one_stream{{"daq", {"dp"}}};
const std::vector<WantedStream> two_streams{{"daq", {"dp"}}, {"slow", {"dp"}}};

std::string read_set(const std::vector<std::string>& arguments, const std::vector<WantedStream>& streams = one_stream) {
    LogSet logs(arguments, streams, {});
    return messages_text(logs);
}

std::string next_text(LogSet& logs) {
    Message message;
    return logs.next(message) ? message_text(message) : "(none)";
}

/// Stands in for standard input while it lives.
class LiveInput {
public:
    LiveInput() {
        int ends[2];
        REQUIRE(::pipe(ends) == 0);
        ::dup2(Descriptor(ends[0], "pipe").number(), STDIN_FILENO);
        writer_ = Descriptor(ends[1], "pipe");
    }
    ~LiveInput() { ::dup2(original_.number(), STDIN_FILENO); }

    void send(std::string_view text) const { writer_.write(text); }
    void close() { writer_ = Descriptor(); }

private:
    Descriptor original_{::dup(STDIN_FILENO), "standard input"};
    Descriptor writer_;
};

std::atomic<bool> interrupted;

Message event_of(Event::Kind kind, const std::string& subject = "") {
    return {std::string(event_stream), {.event = {.kind = kind, .subject = subject, .numbers = {3}}}};
}

}  // namespace

TEST_CASE("a log is a replay event, its rows and an end") {
    const Scratch scratch;
    LogSet logs({scratch.write("a.csv", "time,x,DP [Pa]\n0,9,1\n2,9,2\n1,9,3\n")}, one_stream, {});
    CHECK(names_of(logs.contents().at(0).columns) == std::vector<std::string>{"time", "x", "DP"});
    CHECK(messages_text(logs) == "_event#1 replay | daq#1 0: 1; 2: 2; 1: 3 | daq#2 end");
    CHECK(logs.progress() == 1);
}

TEST_CASE("logs merge by time, whatever the order of the arguments") {
    const Scratch scratch;
    const std::string fast = scratch.write("fast.csv", "time,dp\n0,1\n1,2\n2,3\n3,4\n");
    const std::string slow = scratch.write("slow.csv", "time,dp\n1,7\n5,8\n");
    CHECK(read_set({"daq=" + fast, "slow=" + slow}, two_streams) ==
          "_event#1 replay | daq#1 0: 1; 1: 2 | slow#1 1: 7 | daq#2 2: 3; 3: 4 | slow#2 5: 8 | daq#3 end | slow#3 end");
    CHECK(read_set({slow, fast}) ==
          "_event#1 replay | daq#1 0: 1; 1: 2 | daq#2 1: 7 | daq#3 2: 3; 3: 4 | daq#4 5: 8 | daq#5 end");
    CHECK(read_set({fast, slow}) == read_set({slow, fast}));
    std::vector<WantedStream> shifted = two_streams;
    shifted[1].settings.time_offset_ns = -6'000'000'000;
    CHECK(read_set({"daq=" + fast, "slow=" + slow}, shifted) == Has{"replay | slow#1 -5: 7; -1: 8 | daq#1 0: 1;"});
}

TEST_CASE("a log with dates beside one without is worth a warning") {
    const Scratch scratch;
    std::string warnings;
    const LogSet logs({"daq=" + scratch.write("a.csv", "time,dp\n2024-01-31 10:00:00,1\n"),
                       "slow=" + scratch.write("b.csv", "time,dp\n0,1\n")},
                      two_streams, [&](const std::string& warning) { warnings += warning; });
    CHECK(warnings == Has{"set `time_offset` in [stream.slow]"});
}

TEST_CASE("frames hold at most 512 rows") {
    const Scratch scratch;
    std::string text = "time,dp\n";
    for (int i = 0; i < 1100; ++i) text += fmt::format("{},{}\n", i, i);
    write_recording(scratch.path("a.mcap"),
                    {{"daq", frame_of(1, std::vector<double>(1100), std::vector<double>(1100))}});
    for (const std::string& file : {scratch.write("a.csv", text), scratch.path("a.mcap")}) {
        LogSet logs({file}, one_stream, {});
        std::vector<std::size_t> sizes;
        for (Message message; logs.next(message);) sizes.push_back(message.frame.rows());
        CHECK(sizes == std::vector<std::size_t>{0, 512, 512, 76, 0});
    }
}

TEST_CASE("an argument names its stream where there are several") {
    const Scratch scratch;
    const std::string file = scratch.write("rpm=900.csv", "time,dp\n0,1\n");
    CHECK(read_set({file}) == Has{"daq#1 0: 1"});
    CHECK(LogSet({"slow=" + file}, two_streams, {}).files() == std::vector{file});
    CHECK(refusal([&] { read_set({file}, two_streams); }) == Has{"several measured streams (daq, slow), so say which"});
    CHECK(refusal([&] { read_set({"slw=" + file}, two_streams); }) ==
          Has{"no measured stream 'slw'; did you mean 'slow'?"});
    CHECK(refusal([&] { read_set({"daq=absent.csv"}); }) == "cannot read absent.csv: No such file or directory");
    CHECK(refusal([&] { read_set({scratch.path()}); }) == Has{"is a folder"});
}

TEST_CASE("a live row is delivered as soon as its line is complete") {
    LiveInput input;
    input.send("starting up\r\ntime,dp\r\n0,1\r");
    LogSet logs({"-"}, one_stream, {});
    CHECK(next_text(logs) == "_event#1 replay");
    CHECK(next_text(logs) == "daq#1 0: 1");
    input.send("\n1,2.5\r\n2,3");
    CHECK(next_text(logs) == "daq#2 1: 2.5");
    input.send("4\r\n");
    input.close();
    CHECK(messages_text(logs) == "daq#3 2: 34 | daq#4 end");
}

TEST_CASE("a signal during a wait ends the streams, and half a line is no row") {
    const LiveInput input;
    input.send("time,dp\n0,1\n1,2");
    interrupted = false;
    const auto before = std::signal(SIGUSR1, [](int) { interrupted = true; });
    std::atomic<int> times_asked = 0;
    LogSet logs({"-"}, one_stream, {}, [&] {
        ++times_asked;
        times_asked.notify_all();
        return interrupted.load();
    });
    next_text(logs);
    CHECK(next_text(logs) == "daq#1 0: 1");
    // It is asked once before the next frame, and again just before the wait.
    const std::jthread sender([&, reader = pthread_self(), asked = times_asked.load()] {
        for (int seen = asked; seen < asked + 2; seen = times_asked) times_asked.wait(seen);
        pthread_kill(reader, SIGUSR1);
    });
    CHECK(messages_text(logs) == "daq#2 end");
    std::signal(SIGUSR1, before);
}

TEST_CASE("a caller that stops early still gets the ends of the streams that the logs supply") {
    const Scratch scratch;
    LogSet logs({"daq=" + scratch.write("a.csv", "time,dp\n0,1\n")}, two_streams, {});
    next_text(logs);
    logs.stop();
    CHECK(messages_text(logs) == "daq#1 end");
}

TEST_CASE("a recording gives its wanted streams and the events that bear on them, in recorded order") {
    const Scratch scratch;
    write_recording(scratch.path("a.mcap"), {{"daq", frame_of(7, {5}, {1})},
                                             {"intake", frame_of(1, {5}, {9})},
                                             {"slow", frame_of(1, {4}, {2})},
                                             event_of(Event::Kind::silent, "intake"),
                                             event_of(Event::Kind::silent, "slow"),
                                             event_of(Event::Kind::lost, "daq"),
                                             event_of(Event::Kind::started, "intake"),
                                             event_of(Event::Kind::reset, "intake"),
                                             {"daq", frame_of(11, {6}, {3})},
                                             {"daq", {.sequence = 12, .end = true}}});
    std::vector<WantedStream> streams = two_streams;
    streams[1].settings.time_offset_ns = 500'000'000;
    std::string warnings;
    LogSet logs({scratch.path("a.mcap")}, streams, [&](const std::string& warning) { warnings += warning; });
    CHECK(logs.contents().size() == 2);
    CHECK(logs.contents().at(1).columns.at(0).unit == "Pa");
    CHECK(messages_text(logs) ==
          "_event#1 replay | daq#1 5: 1 | slow#1 4.5: 2 | _event#2 silent | _event#3 reset | "
          "daq#2 6: 3 | daq#3 end | slow#2 end");
    CHECK(warnings == Has{"frames of 'daq' that never reached the recorder: 3"});
}

TEST_CASE("a reset at the start of a second recording comes after the rows of the first") {
    const Scratch scratch;
    write_recording(scratch.path("a.mcap"), {{"daq", frame_of(1, {0, 1}, {1, 2})}});
    write_recording(
        scratch.path("b.mcap"),
        {event_of(Event::Kind::silent, "daq"), event_of(Event::Kind::reset), {"daq", frame_of(1, {5}, {3})}});
    CHECK(read_set({scratch.path("a.mcap"), scratch.path("b.mcap")}) ==
          "_event#1 replay | daq#1 0: 1; 1: 2 | _event#2 silent | _event#3 reset | daq#2 5: 3 | daq#3 end");
}

TEST_CASE("a recorded fall in sequence stays a fall") {
    const Scratch scratch;
    write_recording(scratch.path("a.mcap"), {{"daq", frame_of(40, {0}, {1})},
                                             {"daq", frame_of(1, {1}, {2})},
                                             {"daq", frame_of(2, {2}, {3})},
                                             {"daq", frame_of(1, {3}, {4})}});
    CHECK(read_set({scratch.path("a.mcap")}) ==
          "_event#1 replay | daq#1 0: 1 | daq#2 | daq#1 1: 2 | daq#2 2: 3 | daq#1 3: 4 | daq#2 end");
}

TEST_CASE("a recording that is cut off says so, and still ends its streams") {
    const Scratch scratch;
    write_recording(scratch.path("a.mcap"), {{"daq", frame_of(1, {0}, {1})}});
    std::filesystem::resize_file(scratch.path("a.mcap"), std::filesystem::file_size(scratch.path("a.mcap")) - 20);
    std::string warnings;
    LogSet logs({scratch.path("a.mcap")}, one_stream, [&](const std::string& warning) { warnings += warning; });
    CHECK(messages_text(logs) == "_event#1 replay | daq#1 0: 1 | daq#2 end");
    CHECK(warnings == Has{"cut off"});
}

}  // namespace cellflow::testing
