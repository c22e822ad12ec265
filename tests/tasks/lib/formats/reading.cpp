#include "tests/tasks/lib/formats/reading.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/formats/recording_writer.hpp"
#include "tasks/lib/formats/text/text_log.hpp"
#include "tasks/lib/results/csv.hpp"

namespace cellflow::testing {

Reading read_log(const std::string& text, const std::vector<std::string>& variables, const StreamSettings& settings) {
    Reading reading;
    TextLog log(ByteSource(text, "log.csv"), {.settings = settings, .variables = variables, .stream = "daq"},
                [&](const std::string& warning) { reading.warnings += warning + "\n"; });
    std::vector<std::string> parts;
    for (const std::size_t i : log.used()) parts.push_back(log.columns()[i].name + " [" + log.columns()[i].unit + "]");
    reading.columns = joined(parts);
    parts.clear();
    for (Frame frame; log.read(frame);) parts.push_back(rows_text(frame));
    reading.rows = joined(parts, "; ");
    log.conclude();
    return reading;
}

std::string log_refusal(const std::string& text, const std::vector<std::string>& variables,
                        const StreamSettings& settings) {
    return refusal([&] { read_log(text, variables, settings); });
}

std::string rows_text(const Frame& frame) {
    std::vector<std::string> rows;
    for (std::size_t row = 0; row < frame.rows(); ++row) {
        std::string& text = rows.emplace_back(time_text(frame.time_ns[row], frame.dates) + ":");
        for (const Column& column : frame.columns) {
            const Flags flags = column.flags_at(row);
            const bool bad = flags == flag::invalid && std::isnan(column.values[row]);
            text += flags == flag::no_sample ? " -" : bad ? " bad" : fmt::format(" {}", column.values[row]);
        }
    }
    return joined(rows, "; ");
}

std::string message_text(const Message& message) {
    constexpr const char* kinds[] = {"", " silent", " started", " reset", " reload", " replay", " lost"};
    const Frame& frame = message.frame;
    return fmt::format("{}#{}{}{}{}{}", message.stream, frame.sequence, frame.rows() > 0 ? " " : "", rows_text(frame),
                       frame.end ? " end" : "", kinds[static_cast<std::size_t>(frame.event.kind)]);
}

std::string messages_text(LogSet& logs) {
    std::vector<std::string> parts;
    for (Message message; logs.next(message);) {
        CHECK(message.frame.replayed);
        parts.push_back(message_text(message));
    }
    return joined(parts, " | ");
}

Frame frame_of(std::uint64_t sequence, const std::vector<double>& seconds, const std::vector<double>& values) {
    Frame frame{.sequence = sequence, .columns = {{"dp", "Pa", values}}};
    for (const double time : seconds) frame.time_ns.push_back(std::llround(time * 1e9));
    return frame;
}

void write_recording(const std::string& path, const std::vector<Message>& messages) {
    std::int64_t now_ns = 1'700'000'000'000'000'000;
    RecordingWriter writer(path, {.cell_name = "rig", .cell_text = "[cell]\nname = \"rig\"\n", .start_ns = now_ns});
    std::string bytes;
    for (const Message& message : messages) {
        encode(message.frame, bytes);
        writer.write(message.stream, bytes, message.frame.sequence, now_ns += 1'000'000);
    }
    writer.close();
}

}  // namespace cellflow::testing
