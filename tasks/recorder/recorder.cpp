#include "tasks/recorder/recorder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "proto/codec.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/formats/recording_writer.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

std::filesystem::path next_free_name(const std::filesystem::path& first) {
    std::filesystem::path file = first;
    for (int number = 1; exists(file); ++number) {
        file.replace_filename(fmt::format("{}.{}{}", first.stem().string(), number, first.extension().string()));
    }
    return file;
}

void record_next(BusClient& bus, RunningCell& cell, RecordingWriter& writer) {
    const ReceivedFrame* received = bus.next();
    const std::int64_t now_ns = wall_clock_ns();
    writer.poll(now_ns);
    if (received == nullptr) return bus.warn_if_hub_is_silent();
    // A reload that the tasks will refuse is not recorded, because it changes no result.
    if (received->frame.event.kind == Event::Kind::reload && !cell.follow(*received)) return;
    bus.health().cell_fingerprint = cell.fingerprint();
    if (received->lost > 0) {
        std::string note;
        encode(Frame{.event = {Event::Kind::lost, received->stream, "", {static_cast<double>(received->lost)}}}, note);
        writer.write(event_stream, note, 0, now_ns);
    }
    writer.write(received->stream, received->bytes, received->frame.sequence, now_ns);
    bus.health().rows += received->frame.rows();
}

}  // namespace

void record(const std::filesystem::path& cell_file, std::filesystem::path file, bool overwrite) {
    catch_signals();
    log::name_process(process_name(ProcessRole::recorder));
    RunningCell cell(cell_file);
    print_warnings(*cell);
    refuse_if_input(file, {cell_file});
    if (is_restart()) {
        file = next_free_name(file);
        log::warning("the recording goes on in " + file.string());
    }
    BusClient bus(cell.address(), startup_info()
                                      ? process_name(ProcessRole::recorder)
                                      : process_name(ProcessRole::manual_recorder) + std::to_string(getpid()));
    RecordingWriter writer(file, {cell->name, cell->text, wall_clock_ns(), overwrite});
    bus.health().cell_fingerprint = cell.fingerprint();
    bus.listen_to({""});
    const std::string detail = "writing " + file.string();
    while (!stop_requested()) {
        bus.announce_when_ready(detail);
        record_next(bus, cell, writer);
    }
    bus.drain([&] { record_next(bus, cell, writer); });
    writer.close();
    bus.leave();
}

}  // namespace cellflow
