#include "tasks/recorder/recorder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "conversions/error.hpp"
#include "proto/codec.hpp"
#include "tasks/lib/cell/running_cell.hpp"
#include "tasks/lib/cell/storage.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/os/process.hpp"

namespace cellflow {
namespace {

void record_next(BusClient& bus, RunningCell& cell, RotatingRecording& recording) {
    const ReceivedFrame* received = bus.next();
    const std::int64_t now_ns = wall_clock_ns();
    recording.writer().poll(now_ns);
    if (received == nullptr) return bus.warn_if_hub_is_silent();
    recording.rotate_if_due(cell->text, Clock::now());
    RecordingWriter& writer = recording.writer();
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

void record(const std::filesystem::path& cell_file, const std::filesystem::path& file, bool overwrite,
            const Rotation& rotation) {
    catch_signals();
    log::name_process(process_name(ProcessRole::recorder));
    RunningCell cell(cell_file);
    print_warnings(*cell);
    refuse_if_input(file, {cell_file});
    BusClient bus(cell.address(), startup_info()
                                      ? process_name(ProcessRole::recorder)
                                      : process_name(ProcessRole::manual_recorder) + std::to_string(getpid()));
    const std::string id = startup_info() ? startup_info()->run_id : std::to_string(wall_clock_ns());
    RotatingRecording recording(file,
                                {.cell_name = cell->name, .cell_text = cell->text, .overwrite = overwrite, .id = id},
                                rotation, is_restart(), Clock::now());
    const std::filesystem::path folder = absolute(file).parent_path();
    HeartbeatTimer disk_check;
    bus.health().cell_fingerprint = cell.fingerprint();
    bus.listen_to({""});
    const std::string detail = "writing " + file.string();
    std::string loss;
    const auto check_file = [&] {
        const auto deleted = recording.replace_if_deleted(cell->text, Clock::now());
        if (deleted)
            loss = fmt::format("{} was deleted while it was written; the recording goes on in {}", deleted->string(),
                               recording.file().string());
        return deleted.has_value();
    };
    while (!stop_requested()) {
        bus.announce_when_ready(detail);
        record_next(bus, cell, recording);
        if (!disk_check.take_if_due(Clock::now())) continue;
        std::vector<Alarm> alarms;
        if (const std::optional<Alarm> alarm = disk_alarm(folder)) alarms.push_back(*alarm);
        const bool is_new_loss = check_file();
        // The alarm latches, so it needs to be raised only once.
        if (is_new_loss)
            alarms.push_back(
                {AlarmKind::recording_stopped, "deleted file", loss, "Repeat the tests that it held", false, true});
        bus.set_alarm_conditions(std::move(alarms));
    }
    bus.drain([&] { record_next(bus, cell, recording); });
    check_file();
    recording.writer().close();
    bus.leave();
    if (!loss.empty()) fail("{}", loss);
}

}  // namespace cellflow
