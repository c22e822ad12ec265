#include <deque>
#include <list>
#include <random>

#include "tests/tasks/lib/engine/rig.hpp"

namespace cellflow::testing {
namespace {

const std::string two_rates = formula_meter("up", "b = 'slow.b'", "b", "task = 'one'") +
                              formula_meter("down", "a = 'fast.a', u = 'up.value'", "u + 0 * a", "task = 'two'");

Frame a_rows(const std::vector<double>& seconds) { return frame_of(seconds, {{"a", "", seconds}}); }

TEST_CASE("a row waits until the meter that feeds it has reached its time") {
    Rig rig(two_rates);
    rig.take("fast", a_rows({0, 0.5, 1, 1.5}));
    CHECK(rig["down"].seconds.empty());
    rig.take("slow", frame_of({0, 1}, {{"b", "", {10, 20}}}));
    CHECK(rig["down"]["value"] == "10 10 20");
    CHECK(rig.engine.awaited() == std::vector<std::string>{"slow"});
    SUBCASE("until its source ends") { rig.take("slow", {.end = true}); }
    SUBCASE("or falls silent") { rig.event(event_of(Event::Kind::silent, "slow")); }
    SUBCASE("or its own ends") { rig.take("fast", {.end = true}); }
    SUBCASE("or its own has gone max_age further") { rig.take("fast", a_rows({6.6, 6.7})); }
    CHECK(rig["down"]["value"] == "10 10 20 20");
}

TEST_CASE("a row that its feeder never gives is missing, and no older one stands in") {
    Rig down(two_rates, {.task = "two"});
    down.take("slow", frame_of({0, 1, 2, 3}, {{"b", "", {10, 20, 30, 40}}}));
    down.take("fast", a_rows({0, 1, 2, 3}));
    down.take("up", frame_of({0, 2}, {{"value", "1", {10, 30}}}));
    CHECK(down.engine.awaited() == std::vector<std::string>{"up"});
    down.event(event_of(Event::Kind::silent, "up"));
    CHECK(down["down"]["value"] == "10 nan 30 nan");
    CHECK(down["down"].statuses[1] == "bad missing:u");
}

TEST_CASE("a bad or uncertain row is inherited down a chain, with the input that brought it") {
    Rig rig(two_rates);
    rig.take("slow", frame_of({0, 1}, {{"b", "", {NAN, 2}, {0, flag::uncertain}}}));
    rig.take("fast", a_rows({0, 1}));
    CHECK(joined(rig["down"].statuses) == "bad invalid:u, uncertain input:u");
}

/// Four meters in three tasks, over three streams: a diamond, a computed trigger, and a filter with a total.
const std::string diamond =
    formula_meter("p", "a = 'x.v', b = { from = 'y.v', max_age = '0.3 s' }", "a * b", "task = 'one'") +
    formula_meter("q", "c = 'z.v', p = 'p.value'", "c - p", "task = 'two'") +
    "[meter.r]\ntype = 'formula'\ntask = 'three'\ninputs = { p = 'p.value', q = { from = 'q.value', max_age = '1 s' }, "
    "b = 'y.v' }\n"
    "formulas.mass_flow = { expression = 'p + q / b', unit = 'kg/h' }\n"
    "[meter.s]\ntype = 'filter'\ntask = 'one'\nwindow = '0.4 s'\ninputs.mass_flow = 'r.mass_flow'\noutputs = "
    "['mass_flow', 'total_mass']\n";

/// Three streams that drift apart, with repeated and late times, bad samples, pauses, silences and restarts.
std::vector<Message> unruly_frames(std::mt19937& random) {
    const std::vector<std::string> streams = {"x", "y", "z"};
    const std::vector<double> periods = {0.01, 0.07, 0.25};
    std::vector<double> now(3);
    std::vector<Message> frames;
    const auto chance = [&](int one_in) { return random() % one_in == 0; };
    while (frames.size() < 400) {
        const std::size_t s = chance(4) ? random() % 3 : std::ranges::min_element(now) - now.begin();
        std::vector<double> seconds(1 + random() % 12);
        std::vector<double> values;
        for (double& time : seconds) {
            now[s] += chance(20) ? 0 : periods[s];
            time = now[s] - (chance(30) ? 0.2 : 0);
            values.push_back(chance(60) ? NAN : 1 + static_cast<double>(random() % 1000) / 7);
        }
        frames.push_back({streams[s], frame_of(seconds, {{"v", "", values}})});
        if (chance(60)) frames.push_back({"_event", event_of(Event::Kind::silent, streams[s])});
        if (chance(80)) frames.push_back({streams[s], {.end = true}});
        if (chance(150)) now.assign(3, 0);
    }
    for (const std::string& stream : streams) frames.push_back({stream, {.end = true}});
    return frames;
}

std::vector<Message> rebatched(const std::vector<Message>& frames, std::mt19937& random) {
    std::vector<Message> pieces;
    for (const Message& message : frames) {
        if (message.frame.rows() == 0) pieces.push_back(message);
        for (std::size_t first = 0, count = 0; first < message.frame.rows(); first += count) {
            count = 1 + random() % (message.frame.rows() - first);
            pieces.push_back({message.stream, rows_of(message.frame, first, count)});
        }
    }
    return pieces;
}

/// One engine a task, each reading the hub's one order at a pace of its own, and computing now and then.
std::map<std::string, Results> run_apart(const std::vector<Message>& measured, std::mt19937& random) {
    std::list<Rig> tasks;
    for (const char* task : {"one", "two", "three"}) tasks.emplace_back(diamond, Engine::Options{task});
    std::deque<Message> hub;
    std::vector<std::size_t> read(3);
    for (std::size_t published = 0; published < measured.size() || std::ranges::min(read) < hub.size();) {
        const std::size_t turn = random() % 4;
        for (std::size_t burst = random() % 40; burst > 0; --burst) {
            if (turn == 3 && published < measured.size()) hub.push_back(measured[published++]);
            if (turn == 3 || read[turn] == hub.size()) continue;
            Rig& task = *std::next(tasks.begin(), static_cast<int>(turn));
            const Message& message = hub[read[turn]++];
            if (message.stream == event_stream) task.engine.compute();
            task.engine.accept(message.stream, message.frame);
            if (random() % 3 == 0 || read[turn] == hub.size()) task.engine.compute();
            for (Message& result : std::exchange(task.sent, {})) hub.push_back(std::move(result));
        }
    }
    std::map<std::string, Results> all;
    for (Rig& task : tasks) all.merge(task.results);
    return all;
}

TEST_CASE("results depend on the measured frames alone: not on batching, nor on which process runs ahead") {
    const auto has_value = [](const std::string& status) { return !status.starts_with("bad"); };
    for (unsigned seed = 1; seed <= 20; ++seed) {
        CAPTURE(seed);
        std::mt19937 random(seed);
        const std::vector<Message> frames = unruly_frames(random);
        Rig together(diamond);
        for (const Message& message : frames) together.take(message.stream, message.frame);
        REQUIRE(together["s"].seconds == together["p"].seconds);
        REQUIRE(std::ranges::count_if(together["s"].statuses, has_value) > 100);

        std::map<std::string, Results> apart = run_apart(rebatched(frames, random), random);
        for (const char* meter : {"p", "q", "r", "s"}) {
            CHECK(apart[meter].lines == together[meter].lines);
            CHECK(apart[meter].ends == together[meter].ends);
        }
    }
}

}  // namespace
}  // namespace cellflow::testing
