#include "tasks/link/sink_feed.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "conversions/error.hpp"
#include "plugins/registry/cell/link_sections.hpp"
#include "tasks/lib/os/log.hpp"

namespace cellflow {

std::set<std::string> SinkFeed::adopt(std::shared_ptr<const Cell> cell, const SinkLink& sink) {
    const std::lock_guard lock(mutex_);
    cell_ = std::move(cell);
    conversions_.clear();
    std::set<std::string> streams(sink.streams.begin(), sink.streams.end());
    for (const SinkLink::Variable& variable : sink.variables) streams.insert(variable.from.stream);
    return streams;
}

void SinkFeed::take(const ReceivedFrame& received, Instant now) {
    if (received.frame.replayed || received.stream == event_stream) return;
    const std::lock_guard lock(mutex_);
    samples_.take(received, *cell_, now);
    if (cell_->find(received.stream) != nullptr) results_.take(received, now);
}

void SinkFeed::note_cell_is_alive(Instant now) {
    const std::lock_guard lock(mutex_);
    if (now < next_heartbeat_) return;
    ++heartbeat_;
    next_heartbeat_ = now + std::chrono::milliseconds(95);
}

SinkValue SinkFeed::value_of(const Source& from, Instant now) const {
    const SampleView view = samples_.view_of(from, *cell_, now);
    SinkValue value{from.variable, view.unit, view.value, SinkStatus::stale, view.flags, view.is_total, view.samples};
    if (view.state <= MeterState::bad) value.status = static_cast<SinkStatus>(view.state);
    // A meter's own rule says when its row is stale, as on the page.
    if (const CellMeter* meter = cell_->find(from.stream); meter != nullptr && view.samples > 0) {
        const bool is_current = results_.is_current(*meter, now);
        value.status = is_current ? static_cast<SinkStatus>(quality_of(view.flags)) : SinkStatus::stale;
        value.value = value.status < SinkStatus::bad ? view.last_value : no_value;
    }
    return value;
}

SinkValue SinkFeed::converted_value(const SinkLink::Variable& variable, Instant now) const {
    constexpr std::size_t most_conversions = 10'000;
    SinkValue value = value_of(variable.from, now);
    value.name = variable.name;
    if (variable.unit.empty() || variable.unit == value.unit || value.status >= SinkStatus::bad) return value;
    if (conversions_.size() > most_conversions) conversions_.clear();
    const auto [known, is_new] = conversions_.try_emplace({variable.from.name(), value.unit, variable.unit});
    auto& conversion = known->second;
    try {
        if (is_new) conversion = sink_conversion(*cell_, variable.from, value.unit, variable.unit);
    } catch (const InputError& error) {
        log::warning(fmt::format("{} is given as bad: {}", variable.from.name(), error.what()));
    }
    value.unit = variable.unit;
    value.value = conversion ? conversion->second.from_si(conversion->first.to_si(value.value)) : no_value;
    if (!conversion) value.status = SinkStatus::bad;
    return value;
}

SinkRow SinkFeed::row_of(const std::string& stream, Instant now) const {
    SinkRow row{stream};
    std::optional<SinkStatus> worst;
    Flags flags = 0;
    for (const std::string& variable : samples_.variables_of(stream, *cell_)) {
        const SinkValue& value = row.values.emplace_back(value_of({stream, variable}, now));
        row.time = std::fmax(row.time, samples_.view_of({stream, variable}, *cell_, now).time);
        // A total that is uncertain says nothing about the row.
        const bool is_of_total = value.is_total && value.status == SinkStatus::uncertain;
        worst = std::max(worst.value_or(SinkStatus::good), is_of_total ? SinkStatus::good : value.status);
        if (!value.is_total && value.status != SinkStatus::stale) flags |= value.flags;
    }
    row.status = worst.value_or(SinkStatus::stale);
    row.reasons = reason_names(flags);
    return row;
}

SinkSnapshot SinkFeed::snapshot(const SinkLink& sink, Instant now) const {
    const std::lock_guard lock(mutex_);
    SinkSnapshot snapshot{.heartbeat = heartbeat_};
    for (const SinkLink::Variable& variable : sink.variables) snapshot.values.push_back(converted_value(variable, now));
    for (const std::string& stream : sink.streams) snapshot.rows.push_back(row_of(stream, now));
    return snapshot;
}

}  // namespace cellflow
