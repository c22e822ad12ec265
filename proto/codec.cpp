#include "proto/codec.hpp"

#include <cellflow/v1/frame.pb.h>
#include <cellflow/v1/health.pb.h>
#include <fmt/format.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/stubs/common.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "proto/latin1_repair.hpp"
#include "proto/wire_parts.hpp"

namespace cellflow {
namespace {

/// In the order of ProcessState.
constexpr std::array<std::string_view, 7> state_names = {"starting", "running", "stopped", "restarting",
                                                         "failed",   "silent",  "absent"};

ProcessState state_named(std::string_view name) {
    const auto* const found = std::ranges::find(state_names, name);
    return found == state_names.end() ? ProcessState::absent : static_cast<ProcessState>(found - state_names.begin());
}

void parse(std::string_view bytes, google::protobuf::Message& message) {
#if GOOGLE_PROTOBUF_VERSION < 4022000  // Protobuf 22 logs through Abseil, and has no SetLogHandler
    // Protobuf would print a line for each bad message. cellflow counts them, and logs them at a limited rate.
    [[maybe_unused]] static auto* const default_handler = google::protobuf::SetLogHandler(nullptr);
#endif
    if (bytes.size() > max_frame_bytes) {
        throw MalformedMessage(fmt::format("{} bytes, and the limit is {}", bytes.size(), max_frame_bytes));
    }
    if (message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return;
    if (message.GetDescriptor() == v1::Frame::descriptor()) {
        const auto repaired = with_columns_in_utf8(bytes);
        if (repaired && message.ParseFromString(*repaired)) return;
    }
    throw MalformedMessage("not a Protobuf " + std::string(message.GetTypeName()));
}

void check_time(std::int64_t time_ns) {
    if (time_ns > latest_time_ns || time_ns < -latest_time_ns)
        throw MalformedMessage("a time far in the future or past");
}

void check_shape(const v1::Frame& wire) {
    const int rows = wire.time_ns_size();
    if (static_cast<std::size_t>(std::max(wire.columns_size(), wire.faults_size())) > max_columns) {
        throw MalformedMessage(fmt::format("more than {} columns", max_columns));
    }
    for (const v1::Column& column : wire.columns()) {
        if (std::max(column.name().size(), column.unit().size()) > longest_name) {
            throw MalformedMessage(fmt::format("a name or unit longer than {} bytes", longest_name));
        }
        if (column.values_size() != rows || (column.flags_size() != rows && column.flags_size() != 0)) {
            throw MalformedMessage(fmt::format("ragged: column '{}' has {} values and {} flags for {} times",
                                               column.name(), column.values_size(), column.flags_size(), rows));
        }
    }
    const auto is_ragged = [&](const v1::Fault& fault) { return fault.flags_size() != rows; };
    if (std::ranges::any_of(wire.faults(), is_ragged) || std::ranges::any_of(wire.limits(), is_ragged))
        throw MalformedMessage("ragged: a fault lacks flags for some rows");
    for (const v1::Holding& holding : wire.holdings()) {
        if (holding.differences_size() != wire.columns_size() || holding.input().size() > longest_name ||
            !std::isfinite(holding.weight()))
            throw MalformedMessage("a holding lacks a difference for each column, a short name or a finite weight");
        for (const std::int64_t time : {holding.from_ns(), holding.to_ns()}) check_time(time);
    }
    if (wire.row_flags_size() != rows && wire.row_flags_size() != 0)
        throw MalformedMessage("ragged: some rows lack their flags");
    for (const std::int64_t time : wire.time_ns()) check_time(time);
    const v1::Event& event = wire.event();
    for (const std::int64_t time : {wire.applied_offset_ns(), event.mark().time_ns(), event.mark().duration_ns(),
                                    event.result().start_ns(), event.result().end_ns()})
        check_time(time);
    for (const v1::HeldSample& sample : wire.event().held()) check_time(sample.time_ns());
}

void event_to_wire(const Event& event, v1::Event& wire) {
    if (event.mark) to_wire(*event.mark, *wire.mutable_mark());
    if (event.result) to_wire(*event.result, *wire.mutable_result());
    if (event.alarm) to_wire(*event.alarm, *wire.mutable_alarm());
    wire.set_kind(static_cast<v1::Event::Kind>(event.kind));
    wire.set_subject(event.subject);
    wire.set_text(event.text);
    copy_in(event.numbers, wire.mutable_numbers());
    if (event.totals) to_wire(*event.totals, *wire.mutable_totals());
    for (const HeldSample& sample : event.held) {
        v1::HeldSample& out = *wire.add_held();
        out.set_stream(sample.stream);
        out.set_variable(sample.variable);
        out.set_unit(sample.unit);
        out.set_time_ns(sample.time_ns);
        out.set_value(sample.value);
        out.set_flags(sample.flags);
    }
    copy_in(event.streams, wire.mutable_streams());
}

Event event_from_wire(const v1::Event& wire) {
    Event event{static_cast<Event::Kind>(wire.kind()), wire.subject(), wire.text()};
    copy_out(wire.numbers(), event.numbers);
    if (wire.has_totals()) event.totals = from_wire(wire.totals());
    for (const v1::HeldSample& each : wire.held()) {
        event.held.push_back({each.stream(), each.variable(), each.unit(), each.time_ns(), each.value(), each.flags()});
    }
    copy_out(wire.streams(), event.streams);
    if (wire.has_mark()) event.mark = from_wire(wire.mark());
    if (wire.has_result()) event.result = from_wire(wire.result());
    if (wire.has_alarm()) event.alarm = from_wire(wire.alarm());
    return event;
}

}  // namespace

std::string_view name_of(ProcessState state) { return state_names.at(static_cast<std::size_t>(state)); }

void encode(const Frame& frame, std::string& bytes) {
    thread_local v1::Frame wire;
    wire.Clear();
    wire.set_sequence(frame.sequence);
    copy_in(frame.time_ns, wire.mutable_time_ns());
    for (const Column& column : frame.columns) {
        v1::Column& out = *wire.add_columns();
        out.set_name(column.name);
        out.set_unit(column.unit);
        copy_in(column.values, out.mutable_values());
        copy_in(column.flags, out.mutable_flags());
        out.set_is_total(column.is_total);
    }
    wire.set_dates(frame.dates);
    wire.set_end(frame.end);
    wire.set_replayed(frame.replayed);
    wire.set_restart(frame.restart);
    wire.set_source_runs_on(frame.source_runs_on);
    wire.set_complete_until_ns(frame.complete_until_ns);
    for (const Fault& fault : frame.faults) to_wire(fault, *wire.add_faults());
    for (const Fault& limit : frame.limits) to_wire(limit, *wire.add_limits());
    if (frame.event.kind != Event::Kind::none) event_to_wire(frame.event, *wire.mutable_event());
    copy_in(frame.row_flags, wire.mutable_row_flags());
    wire.set_applied_offset_ns(frame.applied_offset_ns);
    copy_in(frame.same_time_streams, wire.mutable_same_time_streams());
    for (const Holding& holding : frame.holdings) to_wire(holding, *wire.add_holdings());
    wire.SerializeToString(&bytes);
}

void decode(std::string_view bytes, Frame& frame) {
    thread_local v1::Frame wire;
    parse(bytes, wire);
    check_shape(wire);
    frame.sequence = wire.sequence();
    copy_out(wire.time_ns(), frame.time_ns);
    frame.columns.resize(wire.columns_size());
    for (int i = 0; i < wire.columns_size(); ++i) {
        frame.columns[i].name = wire.columns(i).name();
        frame.columns[i].unit = wire.columns(i).unit();
        copy_out(wire.columns(i).values(), frame.columns[i].values);
        copy_out(wire.columns(i).flags(), frame.columns[i].flags);
        frame.columns[i].is_total = wire.columns(i).is_total();
    }
    frame.dates = wire.dates();
    frame.end = wire.end();
    frame.replayed = wire.replayed();
    frame.restart = wire.restart();
    frame.source_runs_on = wire.source_runs_on();
    frame.complete_until_ns = wire.complete_until_ns();
    list_from_wire(wire.faults(), frame.faults);
    list_from_wire(wire.limits(), frame.limits);
    frame.event = wire.has_event() ? event_from_wire(wire.event()) : Event{};
    copy_out(wire.row_flags(), frame.row_flags);
    frame.applied_offset_ns = wire.applied_offset_ns();
    copy_out(wire.same_time_streams(), frame.same_time_streams);
    list_from_wire(wire.holdings(), frame.holdings);
}

void encode(const Health& health, std::string& bytes) {
    v1::Health wire;
    wire.set_name(health.name);
    wire.set_pid(health.pid);
    wire.set_state(std::string(name_of(health.state)));
    wire.set_restarts(health.restarts);
    wire.set_ping(health.ping);
    wire.set_cell_fingerprint(health.cell_fingerprint);
    wire.set_rows(health.rows);
    wire.set_uncertain_rows(health.uncertain_rows);
    wire.set_bad_rows(health.bad_rows);
    wire.set_lost_frames(health.lost_frames);
    wire.set_malformed_frames(health.malformed_frames);
    wire.set_lag_seconds(health.lag_seconds);
    wire.mutable_sequences()->insert(health.sequences.begin(), health.sequences.end());
    wire.set_address(health.address);
    copy_in(health.silent_inputs, wire.mutable_silent_inputs());
    copy_in(health.alarms, wire.mutable_alarms());
    for (const MeterTotals& totals : health.totals) to_wire(totals, *wire.add_totals());
    copy_in(health.live_streams, wire.mutable_live_streams());
    copy_in(health.saved_resets, wire.mutable_saved_resets());
    for (const Alarm& alarm : health.current_alarms) to_wire(alarm, *wire.add_current_alarms());
    for (const Alarm& alarm : health.past_alarms) to_wire(alarm, *wire.add_past_alarms());
    for (const LinkHealth& link : health.links) to_wire(link, *wire.add_links());
    for (const Mark& mark : health.open_intervals) to_wire(mark, *wire.add_open_intervals());
    if (health.data_time.time_ns) to_wire(health.data_time, *wire.mutable_data_time());
    wire.set_data_age_seconds(health.data_age_seconds);
    wire.set_runs_without_links(health.runs_without_links);
    wire.SerializeToString(&bytes);
}

void decode(std::string_view bytes, Health& health) {
    v1::Health wire;
    parse(bytes, wire);
    health.name = wire.name();
    health.pid = wire.pid();
    health.state = state_named(wire.state());
    health.restarts = wire.restarts();
    health.ping = wire.ping();
    health.cell_fingerprint = wire.cell_fingerprint();
    health.rows = wire.rows();
    health.uncertain_rows = wire.uncertain_rows();
    health.bad_rows = wire.bad_rows();
    health.lost_frames = wire.lost_frames();
    health.malformed_frames = wire.malformed_frames();
    health.lag_seconds = wire.lag_seconds();
    health.sequences = {wire.sequences().begin(), wire.sequences().end()};
    health.address = wire.address();
    copy_out(wire.silent_inputs(), health.silent_inputs);
    copy_out(wire.alarms(), health.alarms);
    list_from_wire(wire.totals(), health.totals);
    list_from_wire(wire.current_alarms(), health.current_alarms);
    list_from_wire(wire.past_alarms(), health.past_alarms);
    list_from_wire(wire.links(), health.links);
    list_from_wire(wire.open_intervals(), health.open_intervals);
    health.data_time = from_wire(wire.data_time());
    health.data_age_seconds = wire.data_age_seconds();
    health.runs_without_links = wire.runs_without_links();
    copy_out(wire.live_streams(), health.live_streams);
    copy_out(wire.saved_resets(), health.saved_resets);
}

void append_sequence(std::string& frame, std::uint64_t sequence) {
    v1::Frame wire;
    wire.set_sequence(sequence);
    wire.AppendToString(&frame);
}

std::string frame_schema() {
    google::protobuf::FileDescriptorSet files;
    v1::Frame::descriptor()->file()->CopyTo(files.add_file());
    return files.SerializeAsString();
}

}  // namespace cellflow
