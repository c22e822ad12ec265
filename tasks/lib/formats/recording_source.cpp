#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/log_source.hpp"
#include "tasks/lib/formats/recording_reader.hpp"
#include "tasks/lib/formats/rows.hpp"

namespace cellflow {
namespace {

class RecordingSource : public LogSource {
public:
    RecordingSource(const ByteSource& bytes, std::vector<WantedStream> streams, Warn warn)
        : bytes_(bytes), reader_(bytes), streams_(std::move(streams)), warn_(std::move(warn)) {
        for (std::size_t i = 0; i < streams_.size(); ++i) index_.emplace(streams_[i].name, i);
        sequences_.resize(streams_.size());
        reader_.select([this](std::string_view stream) { return stream == event_stream || index_.contains(stream); });
    }

    /// A variable may first appear anywhere in a recording, so this function reads until it has found all wanted
    /// variables.
    std::vector<LogContents> contents() const override {
        std::vector<LogContents> found(streams_.size());
        std::set<std::string, std::less<>> incomplete;
        for (const WantedStream& stream : streams_) incomplete.insert(stream.name);
        RecordingReader reader(bytes_);
        reader.select([&](std::string_view stream) { return incomplete.contains(stream); });
        for (Message message; !incomplete.empty() && reader.next(message);) {
            if (message.frame.rows() == 0) continue;
            const std::size_t i = index_.at(message.stream);
            found[i] = {bytes_.name(), message.stream, std::move(found[i].columns), message.frame.dates};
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
        while (reader_.next(message)) {
            if (shown_problems_ < reader_.problems().size()) conclude();
            if (message.stream != event_stream) {
                const std::size_t i = index_.at(message.stream);
                follow_sequence(message.frame.sequence, sequences_[i]);
                shift(message.frame, streams_[i]);
                return true;
            }
            if (bears_on_results(message.frame.event)) return true;
            note_loss(message.frame.event);
        }
        return false;
    }

    Step step() const override { return step_; }
    double progress() const override { return reader_.progress(); }

    void conclude() override {
        while (shown_problems_ < reader_.problems().size()) warn_(reader_.problems()[shown_problems_++]);
        for (const auto& [stream, frames] : std::exchange(lost_frames_, {})) {
            warn_(fmt::format("{}: frames of '{}' that never reached the recorder: {}", bytes_.name(), stream, frames));
        }
    }

private:
    bool bears_on_results(const Event& event) const {
        return event.kind == Event::Kind::replay || event.kind == Event::Kind::reset ||
               (event.kind == Event::Kind::silent && index_.contains(event.subject));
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

    void shift(Frame& frame, const WantedStream& stream) const {
        if (stream.settings.time_offset_ns == 0) return;
        for (std::int64_t& time : frame.time_ns) {
            if (__builtin_add_overflow(time, stream.settings.time_offset_ns, &time) || time > latest_time_ns ||
                time < -latest_time_ns) {
                refuse("{}: time_offset in [stream.{}] takes a time out of range", bytes_.name(), stream.name);
            }
        }
    }

    ByteSource bytes_;
    RecordingReader reader_;
    std::vector<WantedStream> streams_;
    std::map<std::string, std::size_t, std::less<>> index_;
    std::vector<std::uint64_t> sequences_;
    Step step_ = Step::onward;
    Warn warn_;
    std::size_t shown_problems_ = 0;
    std::map<std::string, double> lost_frames_;
};

}  // namespace

std::unique_ptr<LogSource> recording_source(const ByteSource& bytes, std::vector<WantedStream> streams, Warn warn) {
    return std::make_unique<RecordingSource>(bytes, std::move(streams), std::move(warn));
}

}  // namespace cellflow
