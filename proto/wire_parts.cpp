#include "proto/wire_parts.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace cellflow {

namespace {

void doubt_to_wire(const Doubt& doubt, v1::Doubt& wire) {
    wire.set_magnitude(doubt.magnitude);
    for (const DoubtCause& cause : doubt.causes) {
        v1::DoubtCause& out = *wire.add_causes();
        out.set_name(cause.name);
        out.set_flags(cause.flags);
        out.set_amount(cause.amount);
        out.set_seconds(cause.seconds);
        if (cause.first_ns) out.set_first_ns(*cause.first_ns);
    }
}

Doubt doubt_from_wire(const v1::Doubt& wire) {
    Doubt doubt{wire.magnitude()};
    for (const v1::DoubtCause& each : wire.causes()) {
        doubt.causes.push_back({each.name(), each.flags(), each.amount(), each.seconds(),
                                each.has_first_ns() ? std::optional(shifted(each.first_ns(), 0)) : std::nullopt});
    }
    return doubt;
}

}  // namespace

void to_wire(const Fault& fault, v1::Fault& wire) {
    wire.set_input(fault.input);
    copy_in(fault.flags, wire.mutable_flags());
}

Fault from_wire(const v1::Fault& wire) { return {wire.input(), {wire.flags().begin(), wire.flags().end()}}; }

void to_wire(const Holding& holding, v1::Holding& wire) {
    wire.set_kind(static_cast<v1::Holding::Kind>(holding.kind));
    wire.set_input(holding.input);
    wire.set_row(holding.row);
    wire.set_from_ns(holding.from_ns);
    wire.set_to_ns(holding.to_ns);
    wire.set_weight(holding.weight);
    copy_in(holding.differences, wire.mutable_differences());
}

Holding from_wire(const v1::Holding& wire) {
    // An unknown kind is taken as a dropout, whose doubts never cancel.
    const auto kind =
        v1::Holding::Kind_IsValid(wire.kind()) ? static_cast<Holding::Kind>(wire.kind()) : Holding::Kind::dropout;
    Holding holding{kind, wire.input(), wire.row(), wire.from_ns(), wire.to_ns(), wire.weight()};
    copy_out(wire.differences(), holding.differences);
    return holding;
}

void to_wire(const MeterTotals& totals, v1::MeterTotals& wire) {
    wire.set_meter(totals.meter);
    for (const Total& total : totals.totals) {
        v1::Total& out = *wire.add_totals();
        out.set_name(total.name);
        out.set_unit(total.unit);
        out.set_value(total.value);
        out.set_flags(total.flags);
        doubt_to_wire(total.doubt, *out.mutable_doubt());
        if (total.largest_rate) out.set_largest_rate(*total.largest_rate);
    }
    wire.set_skipped_time(totals.skipped_time);
    wire.set_last_time(totals.last_time);
    wire.set_stopped_cleanly(totals.stopped_cleanly);
    wire.set_replayed(totals.replayed);
    wire.set_next_sequence(totals.next_sequence);
}

MeterTotals from_wire(const v1::MeterTotals& wire) {
    MeterTotals totals{
        wire.meter(),        {}, wire.skipped_time(), wire.last_time(), wire.stopped_cleanly(), wire.replayed(),
        wire.next_sequence()};
    for (const v1::Total& total : wire.totals()) {
        totals.totals.push_back({total.name(), total.unit(), total.value(), total.flags(),
                                 doubt_from_wire(total.doubt()),
                                 total.has_largest_rate() ? std::optional(total.largest_rate()) : std::nullopt});
    }
    return totals;
}

void to_wire(const Alarm& alarm, v1::Alarm& wire) {
    wire.set_kind(std::string(name_of(alarm.kind)));
    wire.set_subject(alarm.subject);
    wire.set_cause(alarm.cause);
    wire.set_advice(alarm.advice);
    wire.set_is_warning(alarm.is_warning);
    wire.set_latches(alarm.latches);
    wire.set_raised_ns(alarm.raised_ns);
    wire.set_ended_ns(alarm.ended_ns);
}

Alarm from_wire(const v1::Alarm& wire) {
    return {alarm_kind_named(wire.kind()),
            wire.subject(),
            wire.cause(),
            wire.advice(),
            wire.is_warning(),
            wire.latches(),
            wire.raised_ns(),
            wire.ended_ns()};
}

/// In the order of LinkState.
constexpr std::array<std::string_view, 5> link_state_names = {"connecting", "waiting", "up", "failing", "down"};

void to_wire(const LinkHealth& link, v1::LinkHealth& wire) {
    wire.set_name(link.name);
    wire.set_type(link.type);
    wire.set_endpoint(link.endpoint);
    wire.set_state(std::string(name_of(link.state)));
    wire.set_rate(link.rate);
    wire.set_exchanges(link.exchanges);
    wire.set_errors(link.errors);
    wire.set_missed_polls(link.missed_polls);
    wire.set_connections(link.connections);
    wire.set_last_error(link.last_error);
}

LinkHealth from_wire(const v1::LinkHealth& wire) {
    // An unknown state is taken as the last one, `down`.
    const auto state =
        std::find(link_state_names.begin(), link_state_names.end() - 1, wire.state()) - link_state_names.begin();
    return {wire.name(),        wire.type(),      wire.endpoint(), static_cast<LinkState>(state),
            wire.rate(),        wire.exchanges(), wire.errors(),   wire.missed_polls(),
            wire.connections(), wire.last_error()};
}

void to_wire(const Mark& mark, v1::Mark& wire) {
    wire.set_name(mark.name);
    wire.set_id(mark.id);
    if (mark.time_ns) wire.set_time_ns(*mark.time_ns);
    wire.set_replayed(mark.replayed);
    wire.set_duration_ns(mark.duration_ns);
    if (mark.weight) wire.set_weight(*mark.weight);
    wire.set_is_final(mark.is_final);
    wire.set_time_is_old(mark.time_is_old);
}

Mark from_wire(const v1::Mark& wire) {
    return {wire.name(),     wire.id(),          wire.has_time_ns() ? std::optional(wire.time_ns()) : std::nullopt,
            wire.replayed(), wire.duration_ns(), wire.has_weight() ? std::optional(wire.weight()) : std::nullopt,
            wire.is_final(), wire.time_is_old()};
}

void to_wire(const IntervalResult& result, v1::IntervalResult& wire) {
    wire.set_meter(result.meter);
    wire.set_start_ns(result.start_ns);
    wire.set_end_ns(result.end_ns);
    wire.set_seconds(result.seconds);
    wire.set_dates(result.dates);
    wire.set_replayed(result.replayed);
    for (const IntervalValue& value : result.values) {
        v1::IntervalValue& out = *wire.add_values();
        out.set_name(value.name);
        out.set_mean(value.mean);
        out.set_deviation(value.deviation);
        out.set_least(value.least);
        out.set_greatest(value.greatest);
        out.set_total(value.total);
        out.set_covered_seconds(value.covered_seconds);
        out.set_flags(value.flags);
        doubt_to_wire(value.doubt, *out.mutable_doubt());
    }
}

IntervalResult from_wire(const v1::IntervalResult& wire) {
    IntervalResult result{wire.meter(), wire.start_ns(), wire.end_ns(), wire.seconds(), wire.dates(), wire.replayed()};
    for (const v1::IntervalValue& each : wire.values()) {
        result.values.push_back({each.name(), each.mean(), each.deviation(), each.least(), each.greatest(),
                                 each.total(), each.covered_seconds(), each.flags(), doubt_from_wire(each.doubt())});
    }
    return result;
}

std::string_view name_of(LinkState state) { return link_state_names.at(static_cast<std::size_t>(state)); }

}  // namespace cellflow
