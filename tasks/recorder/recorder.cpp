#include "tasks/recorder/recorder.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "proto/codec.hpp"
#include "tasks/lib/os/output_file.hpp"
#include "tasks/lib/formats/recording_writer.hpp"
#include "tasks/lib/cell/running_cell.hpp"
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

void record_next(Member& member, LiveCell& cell, RecordingWriter& writer) {
    const Delivery* delivery = member.next();
    const std::int64_t now_ns = wall_clock_ns();
    writer.poll(now_ns);
    if (delivery == nullptr) return member.warn_without_hub();
    // A reload that the tasks will refuse is no part of what happened.
    if (delivery->frame.event.kind == Event::Kind::reload && !cell.follow(*delivery)) return;
    member.health().cell_fingerprint = cell.fingerprint();
    if (delivery->lost > 0) {
        std::string note;
        encode(Frame{.event = {Event::Kind::lost, delivery->stream, "", {static_cast<double>(delivery->lost)}}}, note);
        writer.write(event_stream, note, 0, now_ns);
    }
    writer.write(delivery->stream, delivery->bytes, delivery->frame.sequence, now_ns);
    member.health().rows += delivery->frame.rows();
}

}  // namespace

void record(const std::filesystem::path& cell_file, std::filesystem::path file, bool overwrite) {
    catch_signals();
    log::name_process("recorder");
    LiveCell cell(cell_file);
    print_warnings(*cell);
    refuse_if_input(file, {cell_file});
    if (is_restart()) {
        file = next_free_name(file);
        log::warning("the recording goes on in " + file.string());
    }
    Member member(cell.place(), handover() ? "recorder" : fmt::format("recorder-{}", getpid()));
    RecordingWriter writer(file, {cell->name, cell->text, wall_clock_ns(), overwrite});
    member.health().cell_fingerprint = cell.fingerprint();
    member.listen_to({""});
    while (!stop_requested()) {
        if (member.in_step() && member.health().state != "running") announce_ready(member, "writing " + file.string());
        record_next(member, cell, writer);
    }
    member.drain([&] { record_next(member, cell, writer); });
    writer.close();
    member.leave();
}

}  // namespace cellflow
