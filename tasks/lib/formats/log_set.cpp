#include "tasks/lib/formats/log_set.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/line_up.hpp"
#include "tasks/lib/formats/log_arguments.hpp"
#include "tasks/lib/formats/log_source.hpp"
#include "tasks/lib/formats/mcap/record_walk.hpp"
#include "tasks/lib/formats/open_log.hpp"
#include "tasks/lib/formats/overlap_judge.hpp"
#include "tasks/lib/formats/recording_reader.hpp"
#include "tasks/lib/formats/rows.hpp"
#include "tasks/lib/formats/text/text_log.hpp"

namespace cellflow {
namespace {

/// A stream's name, and whether its frames are replayed.
using StreamKey = std::pair<std::string, bool>;

struct Numbering {
    std::uint64_t sequence = 0;
    bool ended = false;
    bool dates = false;
};

}  // namespace

struct LogSet::State {
    std::vector<OpenLog> logs;
    std::vector<LogContents> contents;
    std::vector<std::string> files;
    std::vector<std::string> streams;
    std::map<StreamKey, Numbering> numbering;
    std::map<StreamKey, OverlapJudge> overlaps;
    bool marks_replayed = true;
    bool are_recordings = false;
    StopRequested stop_requested;
    Warn warn;
    bool begun = false;
    bool merging = true;

    void open(const std::vector<LogArgument>& arguments, const std::vector<WantedStream>& wanted, LogUse use) {
        std::vector<ByteSource> sources;
        for (const LogArgument& argument : arguments) {
            if (argument.file == "-" && std::ranges::count(files, "-") > 0)
                refuse("standard input can be read only once");
            files.insert(files.end(), argument.parts.begin(), argument.parts.end());
            // A log in memory has no file. Its name serves as its bytes here, which shows that it is no recording.
            sources.push_back(argument.open ? ByteSource(argument.file, argument.file)
                                            : ByteSource::open(argument.file, stop_requested));
        }
        // A text log is neither live nor replayed. Beside a recording, it must go with whichever kind that holds.
        const auto recordings =
            std::ranges::count_if(sources, [](ByteSource& source) { return mcap::is_mcap(source); });
        are_recordings = recordings == std::ssize(sources);
        marks_replayed = use == LogUse::replay || (recordings > 0 && recordings < std::ssize(sources));
        for (std::size_t i = 0; i < arguments.size(); ++i) {
            const auto weight = static_cast<double>(sources[i].size());
            OpenLog& log =
                logs.emplace_back(open_source(std::move(sources[i]), arguments[i], warn, !marks_replayed, use),
                                  arguments[i].file, weight, arguments.size() > 1);
            log.contents = log.source->contents();
            for (const LogContents& each : log.contents) {
                if (std::ranges::count(streams, each.stream) == 0) streams.push_back(each.stream);
                log.first_stream = std::min(log.first_stream.value_or(each.stream), each.stream);
                contents.push_back(each);
            }
        }
        check_names_by_number(contents);
        line_up(logs, wanted, warn);
        for (OpenLog& log : logs) log.fetch();
        std::ranges::sort(streams);
        std::ranges::stable_sort(logs, {}, [](const OpenLog& log) { return std::tie(log.first_stream, log.file); });
        add_overlap_judges();
    }

    void add_overlap_judges() {
        std::vector<std::string> names;
        names.reserve(logs.size());
        for (const OpenLog& log : logs) names.push_back(log.file);
        for (const std::string& stream : streams) {
            if (std::ranges::count(contents, stream, &LogContents::stream) < 2) continue;
            for (const bool replayed : {false, true}) overlaps.try_emplace({stream, replayed}, names, warn);
        }
    }

    bool must_stop() const { return stop_requested && stop_requested(); }

    /// Whether a row of `log` at `time` comes before the next row of every other log.
    bool leads(const OpenLog& log, std::int64_t time) const {
        return std::ranges::all_of(logs, [&](const OpenLog& other) {
            if (&other == &log || !other.at_hand) return true;
            return &other < &log ? time < other.time_at(other.row) : time <= other.time_at(other.row);
        });
    }

    bool next_merged(Message& message) {
        OpenLog* first = nullptr;
        for (OpenLog& log : logs) {
            log.fetch();
            if (log.at_hand && (first == nullptr || log.time_at(log.row) < first->time_at(first->row))) first = &log;
        }
        if (first != nullptr) pass_on(*first, message);
        return first != nullptr;
    }

    /// Lets the stream's judge see the frame, if several logs supply the stream.
    void judge_overlap(const OpenLog& log, Message& message) {
        const auto judge = overlaps.find(key_of(message));
        if (judge != overlaps.end()) judge->second.take(&log - logs.data(), message.frame);
    }

    void pass_on(OpenLog& log, Message& message) {
        const LogSource::Step step = log.row == 0 ? log.step : LogSource::Step::onward;
        message.stream = log.message.stream;
        Numbering& numbers = numbering_of(log.message);
        if (step == LogSource::Step::fall && numbers.sequence < 2) {
            // A sequence number cannot fall below 1, so an empty frame is sent first to raise the number.
            message.frame = {.replayed = log.message.frame.replayed};
            return;
        }
        if (step == LogSource::Step::fall) numbers.sequence = 0;
        if (step == LogSource::Step::repeat && numbers.sequence > 0) --numbers.sequence;

        const std::size_t rows = log.message.frame.rows();
        const std::size_t limit = std::min(rows, log.row + max_frame_rows);
        std::size_t last = logs.size() == 1 ? limit : log.row;
        while (last < limit && leads(log, log.time_at(last))) ++last;
        copy_rows(log.message.frame, log.row, last, message.frame);
        log.row = last;
        log.at_hand = last < rows;
        if (logs.size() == 1 || message.frame.rows() == 0) return;
        note_same_times(message.frame);
        judge_overlap(log, message);
    }

    /// Tells the engine which streams it must wait for, before it computes the frame's last rows.
    void note_same_times(Frame& frame) const {
        for (const OpenLog& other : logs) {
            const bool is_tied = other.at_hand && other.time_at(other.row) == frame.time_ns.back();
            if (is_tied && std::ranges::count(frame.same_time_streams, other.message.stream) == 0)
                frame.same_time_streams.push_back(other.message.stream);
        }
    }

    bool next_end(Message& message) {
        for (const auto& [key, numbers] : numbering) {
            if (numbers.ended || key.first == event_stream) continue;
            message = {key.first, {.dates = numbers.dates, .end = true, .replayed = key.second}};
            return true;
        }
        return false;
    }

    StreamKey key_of(const Message& message) const {
        return {message.stream, marks_replayed || message.frame.replayed};
    }

    Numbering& numbering_of(const Message& message) { return numbering[key_of(message)]; }

    void stop() {
        if (!std::exchange(merging, false)) return;
        for (const OpenLog& log : logs) log.source->conclude();
    }

    bool next_unnumbered(Message& message) {
        if (!std::exchange(begun, true) && marks_replayed && !streams.empty()) {
            for (const std::string& stream : streams) numbering[{stream, true}] = {};  // each of these must get its end
            message = {std::string(event_stream), {.event = {.kind = Event::Kind::replay, .streams = streams}}};
            return true;
        }
        if (merging && !must_stop() && next_merged(message)) return true;
        if (merging && !must_stop()) warn_if_apart(logs, warn);
        stop();
        return next_end(message);
    }
};

LogSet::LogSet(const std::vector<std::string>& arguments, const std::vector<WantedStream>& streams, Warn warn,
               StopRequested stop_requested, LogUse use, const std::vector<MemoryLog>& in_memory)
    : state_(std::make_unique<State>()) {
    state_->stop_requested = std::move(stop_requested);
    state_->warn = warn ? std::move(warn) : [](const std::string&) {};
    try {
        state_->open(parse_log_arguments(arguments, in_memory, streams), streams, use);
    } catch (const InputError&) {
        // A stop request can interrupt a pipe in the middle of its header, which is not an error in the input.
        if (!state_->must_stop()) throw;
    }
}

LogSet::~LogSet() = default;

const std::vector<LogContents>& LogSet::contents() const { return state_->contents; }

bool LogSet::are_recordings() const { return state_->are_recordings; }
const std::vector<std::string>& LogSet::streams() const { return state_->streams; }

const std::vector<std::string>& LogSet::files() const { return state_->files; }

bool LogSet::next(Message& message) {
    if (!state_->next_unnumbered(message)) return false;
    Numbering& numbers = state_->numbering_of(message);
    numbers = {numbers.sequence + 1, message.frame.end, message.frame.dates};
    message.frame.sequence = numbers.sequence;
    message.frame.replayed |= state_->marks_replayed;
    return true;
}

void LogSet::stop() { state_->stop(); }

LostEnds LogSet::lost_ends(const std::string& stream) const {
    std::vector<const OpenLog*> logs;
    for (const OpenLog& log : state_->logs) {
        if (log.first_stream == stream && (log.first_ns() || state_->logs.size() == 1)) logs.push_back(&log);
    }
    if (logs.empty()) return {};
    return {std::ranges::min(logs, {}, &OpenLog::first_ns)->source->lost_ends().lines_at_start,
            std::ranges::max(logs, {}, &OpenLog::last_ns)->source->lost_ends().lines_at_end};
}

double LogSet::progress() const {
    double done = 0;
    double all = 0;
    for (const OpenLog& log : state_->logs) {
        done += log.weight * log.source->progress();
        all += log.weight;
    }
    if (!state_->merging) return 1;
    return all > 0 ? done / all : 0;
}

}  // namespace cellflow
