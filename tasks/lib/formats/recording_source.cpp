#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/log_source.hpp"
#include "tasks/lib/formats/recording_parts.hpp"
#include "tasks/lib/formats/rows.hpp"

namespace cellflow {
namespace {

class RecordingSource : public LogSource {
public:
    RecordingSource(const std::vector<std::string>& parts, std::vector<WantedStream> streams, Warn warn,
                    bool keeps_replays, bool keeps_marks)
        : parts_(parts),
          reader_(parts),
          streams_(std::move(streams)),
          warn_(std::move(warn)),
          keeps_replays_(keeps_replays),
          keeps_marks_(keeps_marks) {
        for (std::size_t i = 0; i < streams_.size(); ++i) index_.emplace(streams_[i].name, i);
        for (const WantedStream& stream : streams_)
            states_.push_back({.unmarked_offset_ns = reader_.part().unmarked_time_offset_ns(stream.name)});
        reader_.select([this](std::string_view stream) { return stream == event_stream || index_.contains(stream); });
    }

    /// A variable may first appear anywhere in a recording, so this function reads until it has found all wanted
    /// variables.
    std::vector<LogContents> contents() const override {
        std::vector<LogContents> found(streams_.size());
        std::set<std::string, std::less<>> incomplete;
        for (const WantedStream& stream : streams_) incomplete.insert(stream.name);
        PartsReader reader(parts_);
        reader.select([&](std::string_view stream) { return incomplete.contains(stream); });
        for (Message message; !incomplete.empty() && reader.next(message);) {
            if (message.frame.rows() == 0) continue;
            const std::size_t i = index_.at(message.stream);
            found[i] = {printable(reader_.name()), message.stream, std::move(found[i].columns), message.frame.dates};
            add_new_columns(message.frame, found[i].columns);
            const auto met = [&](const std::string& variable) {
                return find_named(found[i].columns, variable).has_value();
            };
            if (std::ranges::all_of(streams_[i].variables, met)) incomplete.erase(message.stream);
        }
        std::erase_if(found, [](const LogContents& contents) { return contents.stream.empty(); });
        return found;
    }

    bool next(Message& message) override {
        step_ = Step::onward;
        if (postponed_) {
            message = *std::exchange(postponed_, std::nullopt);
            return true;
        }
        while (reader_.next(message)) {
            if (shown_problems_ < reader_.problems().size()) conclude();
            if (message.stream == event_stream ? accept_event(message.frame.event) : accept_frame(message)) return true;
        }
        return false;
    }

    Step step() const override { return step_; }
    double progress() const override { return reader_.progress(); }

    void conclude() override {
        while (shown_problems_ < reader_.problems().size()) warn_(reader_.problems()[shown_problems_++]);
        for (const auto& [stream, frames] : std::exchange(lost_frames_, {})) {
            warn_(fmt::format("{}: frames of '{}' that never reached the recorder: {}", printable(reader_.name()),
                              stream, frames));
        }
    }

private:
    struct StreamState {
        std::uint64_t live_sequence = 0;
        std::uint64_t replay_sequence = 0;
        bool was_live = false;
        bool was_replayed = false;
        bool warned_of_replay = false;
        std::int64_t unmarked_offset_ns = 0;
    };

    bool accept_frame(Message& message) {
        Frame& frame = message.frame;
        const std::size_t i = index_.at(message.stream);
        StreamState& state = states_[i];
        const bool is_first_live_frame = !frame.replayed && !std::exchange(state.was_live, true);
        state.was_replayed |= frame.replayed;
        const bool must_choose = !keeps_replays_ && state.was_live && state.was_replayed;
        if (must_choose && !std::exchange(state.warned_of_replay, true)) {
            warn_(fmt::format(
                "{} holds both live and replayed rows of '{}'; the totals at the end are those of the live rows",
                printable(reader_.name()), message.stream));
        }
        if (must_choose && frame.replayed) return false;
        if (is_first_live_frame && state.unmarked_offset_ns != 0) {
            warn_(
                fmt::format("{}: time_offset is added to the live rows of '{}'. If `replay --live` of release 0.1 "
                            "published them, they have it already: remove it from the cell file",
                            printable(reader_.name()), message.stream));
        }
        follow_sequence(frame.sequence, frame.replayed ? state.replay_sequence : state.live_sequence);
        if (frame.replayed) frame.applied_offset_ns = shifted(frame.applied_offset_ns, state.unmarked_offset_ns);
        apply_offset(frame, streams_[i]);
        if (must_choose && is_first_live_frame) {
            // A new replay begins here, so that the rows that were replayed earlier leave the totals.
            postponed_ = std::move(message);
            message = {std::string(event_stream),
                       {.event = {.kind = Event::Kind::replay, .streams = {postponed_->stream}}}};
        }
        return true;
    }

    /// Accepts the events that affect results.
    bool accept_event(Event& event) {
        note_loss(event);
        if (keeps_marks_) note_reload_in_interval(event);
        if (event.kind == Event::Kind::silent) return index_.contains(event.subject) && event.text.empty();
        if (event.kind == Event::Kind::interval_start || event.kind == Event::Kind::interval_stop) return keeps_marks_;
        if (event.kind != Event::Kind::replay) return event.kind == Event::Kind::reset;
        if (event.streams.empty()) event.streams = names_of(streams_);
        std::erase_if(event.streams, [&](const std::string& stream) {
            return !index_.contains(stream) || (!keeps_replays_ && states_[index_.at(stream)].was_live);
        });
        return !event.streams.empty();
    }

    void note_reload_in_interval(const Event& event) {
        if (event.kind == Event::Kind::interval_start && event.mark) open_intervals_[event.mark->id] = event.mark->name;
        if (event.kind == Event::Kind::interval_stop && event.mark) open_intervals_.erase(event.mark->id);
        if (event.kind != Event::Kind::reload) return;
        for (const auto& [id, name] : std::exchange(open_intervals_, {}))
            warn_(
                fmt::format("the cell was reloaded during the interval '{}'; all of it is now computed with one cell "
                            "file, so it may differ from the live result",
                            printable(name)));
    }

    void note_loss(const Event& event) {
        if (event.kind != Event::Kind::lost || event.numbers.empty() || !index_.contains(event.subject)) return;
        lost_frames_[event.subject] += event.numbers[0];
    }

    void follow_sequence(std::uint64_t sequence, std::uint64_t& before) {
        if (sequence == 0) return;
        if (sequence <= before) step_ = sequence == before ? Step::repeat : Step::fall;
        before = sequence;
    }

    /// Makes the frame's times include the stream's `time_offset` exactly once, because logs are merged by those times.
    void apply_offset(Frame& frame, const WantedStream& stream) const {
        const std::int64_t missing_ns = stream.settings.time_offset_ns - frame.applied_offset_ns;
        frame.applied_offset_ns = stream.settings.time_offset_ns;
        if (missing_ns == 0) return;
        for (std::int64_t& time : frame.time_ns) {
            if (__builtin_add_overflow(time, missing_ns, &time) || time > latest_time_ns || time < -latest_time_ns) {
                refuse("{}: time_offset in [stream.{}] takes a time out of range", printable(reader_.name()),
                       stream.name);
            }
        }
    }

    std::vector<std::string> parts_;
    PartsReader reader_;
    std::vector<WantedStream> streams_;
    std::map<std::string, std::size_t, std::less<>> index_;
    std::vector<StreamState> states_;
    std::optional<Message> postponed_;
    Step step_ = Step::onward;
    Warn warn_;
    bool keeps_replays_;
    bool keeps_marks_;
    std::size_t shown_problems_ = 0;
    std::map<std::string, double> lost_frames_;
    std::map<std::string, std::string> open_intervals_;  ///< the names, by their ids
};

}  // namespace

std::unique_ptr<LogSource> recording_source(const std::vector<std::string>& parts, std::vector<WantedStream> streams,
                                            Warn warn, bool keeps_replays, bool keeps_marks) {
    return std::make_unique<RecordingSource>(parts, std::move(streams), std::move(warn), keeps_replays, keeps_marks);
}

}  // namespace cellflow
