#include "tasks/link/source_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "plugins/registry/stream_settings.hpp"

namespace cellflow {
namespace {

/// The same judgement as for a sample from a log. A bad sample holds no value.
void take_row(SourceRow row, LinkReport& report) {
    for (SourceSample& sample : row.samples) {
        if (sample.flags == flag::no_sample) continue;
        if (!is_bad(sample.flags) && is_failed_reading(sample.value, {})) sample.flags |= flag::invalid;
        if (is_bad(sample.flags)) sample.value = no_value;
    }
    report.state = row.error.empty() ? LinkState::up : LinkState::failing;
    report.exchanges = row.error.empty() ? 1 : 0;
    report.samples = std::move(row.samples);
    report.error = std::move(row.error);
    report.stated_time_ns = row.time_ns;
}

}  // namespace

SourceReader::SourceReader(std::vector<std::shared_ptr<const SourceLink>> sources, SystemPort& port,
                           ConnectionAttempt& attempt)
    : sources_(std::move(sources)), port_(port), attempt_(attempt) {
    for (const auto& source : sources_) schedule_.add(source->period, Clock::now());
}

LinkReport SourceReader::failed_row(std::size_t index) const {
    const auto& source = sources_[index];
    return {source, LinkState::failing, Clock::now(),
            std::vector(source->variables.size(), SourceSample{no_value, flag::missing})};
}

bool SourceReader::connect_if_due(std::vector<LinkReport>& reports) {
    if (is_connected_ || Clock::now() < reconnect_.next_try()) return is_connected_;
    const SourceLink& first = *sources_[0];
    Clock::duration connect_pause{};
    for (const auto& source : sources_) connect_pause = std::max(connect_pause, source->connect_pause);
    try {
        if (first.type->opens_own_connection) {
            attempt_.run([&] { first.driver->connect(port_); });
        } else {
            attempt_.run([&] { port_.open(first.endpoint, first.timeout, connect_pause); });
            for (const auto& source : sources_) source->driver->connect(port_);
        }
        is_connected_ = true;
        last_streamed_ = Clock::now();
        arrivals_.assign(first.variables.size(), {last_streamed_});
        for (const auto& source : sources_)
            reports.push_back({.link = source, .state = LinkState::waiting, .is_new_connection = true});
    } catch (const LinkError& error) {
        disconnect();
        connection_error_ = error.what();
        reconnect_.take_failure(Clock::now(), first_reconnect_wait, longest_reconnect_wait);
    }
    return is_connected_;
}

void SourceReader::disconnect() {
    for (const auto& source : sources_) source->driver->disconnect();
    port_.close();
    is_connected_ = false;
}

void SourceReader::take_failure(const SourceLink& source, const LinkError& error, LinkReport& report) {
    report.error = error.what();
    if (error.kind() == LinkError::Kind::disconnected) {
        report.state = LinkState::down;
        connection_error_ = report.error;
        reconnect_.take_failure(Clock::now(), first_reconnect_wait, longest_reconnect_wait);
        disconnect();
    }
    // A TCP connection whose cable was pulled never closes. A new connection also drops a late reply.
    if (error.kind() == LinkError::Kind::no_answer && !source.endpoint.is_serial()) disconnect();
}

void SourceReader::poll(std::size_t index, std::vector<LinkReport>& reports) {
    const SourceLink& source = *sources_[index];
    LinkReport report = failed_row(index);
    report.missed_polls = schedule_.take_turn(index, report.time);
    if (schedule_.is_left_out(index, report.time)) return reports.push_back(std::move(report));
    // Some instruments close a connection that is idle. That is no failure.
    if (is_connected_ && !source.type->opens_own_connection && port_.was_closed_by_peer()) disconnect();
    if (!connect_if_due(reports)) {
        report.state = LinkState::down;
        report.error = connection_error_;
        return reports.push_back(std::move(report));
    }
    Clock::duration rest{};
    port_.begin_poll(source.timeout, source.pause);
    try {
        SourceRow row{report.samples};
        source.driver->read(port_, row);
        take_row(std::move(row), report);
        schedule_.take_answer(index);
        reconnect_.take_success();
    } catch (const LinkError& error) {
        take_failure(source, error, report);
        if (error.kind() == LinkError::Kind::refused) schedule_.take_answer(index);
        if (error.kind() == LinkError::Kind::no_answer) {
            if (!source.driver->numbers_its_requests()) rest = source.timeout;
            schedule_.take_no_answer(index, source.timeout + rest, Clock::now());
        }
    }
    const Instant asked = port_.end_poll(rest).value_or(report.time);
    // A sample was taken between the request and the reply. A failed read stands at the time of its request.
    report.time = report.exchanges > 0 ? asked + (Clock::now() - asked) / 2 : asked;
    reports.push_back(std::move(report));
}

/// Each variable may come in a message of its own, so one can fall silent while the others go on.
void SourceReader::note_silent_variables(SourceRow& row) {
    const SourceLink& source = *sources_[0];
    const Instant now = Clock::now();
    for (std::size_t v = 0; v < arrivals_.size(); ++v) {
        Arrival& arrival = arrivals_[v];
        if (row.samples[v].flags != flag::no_sample) {
            arrival = {now};
        } else if (now - arrival.last_sample > source.timeout) {
            arrival = {now, true};
            row.samples[v] = {no_value, flag::missing};
        }
        if (arrival.is_silent && row.error.empty())
            row.error = fmt::format("nothing has come for '{}' within the timeout of {} s", source.variables[v].name,
                                    seconds_of(source.timeout));
    }
}

void SourceReader::read_stream(std::vector<LinkReport>& reports) {
    const SourceLink& source = *sources_[0];
    LinkReport report = failed_row(0);
    try {
        if (!is_connected_) {
            if (connect_if_due(reports)) return;
            report.state = LinkState::down;
            report.error = connection_error_;
        } else if (SourceRow row{std::vector(source.variables.size(), SourceSample{no_value, flag::no_sample})};
                   source.driver->read(port_, row)) {
            if (source.type->opens_own_connection && source.timeout.count() > 0) note_silent_variables(row);
            take_row(std::move(row), report);
            reconnect_.take_success();
        } else if (source.timeout.count() > 0 && Clock::now() - last_streamed_ > source.timeout) {
            throw LinkError(LinkError::Kind::no_answer,
                            fmt::format("nothing has come within the timeout of {} s", seconds_of(source.timeout)));
        } else {
            return;
        }
    } catch (const LinkError& error) {
        take_failure(source, error, report);
        if (error.kind() == LinkError::Kind::no_answer && is_connected_) disconnect();  // so that `start` is sent again
    }
    last_streamed_ = report.time = Clock::now();
    reports.push_back(std::move(report));
}

Instant SourceReader::step(std::vector<LinkReport>& reports) {
    if (sources_[0]->driver->is_streaming()) {
        if (is_connected_ || Clock::now() >= reconnect_.next_try()) read_stream(reports);
        return is_connected_ ? Instant() : reconnect_.next_try();
    }
    if (const std::size_t index = schedule_.next(); Clock::now() >= schedule_.due(index)) poll(index, reports);
    return schedule_.due(schedule_.next());
}

}  // namespace cellflow
