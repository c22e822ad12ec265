#include "tasks/lib/formats/channels/channel_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <string_view>
#include <utility>

#include "conversions/status.hpp"
#include "conversions/text.hpp"
#include "tasks/lib/formats/channels/channel_names.hpp"
#include "tasks/lib/formats/text/heading.hpp"

namespace cellflow {

ChannelLog::ChannelLog(std::shared_ptr<ChannelFile> file, TextRequest request, Warn warn)
    : file_(std::move(file)), request_(std::move(request)), warn_(std::move(warn)) {
    for (std::string& name : column_names(file_->channels, false))
        columns_.push_back({std::move(name), file_->channels[columns_.size()].unit});
    for (const std::string& variable : request_.variables) use_variable(variable);
    if (request_.variables.empty() || request_.every_column) use_every_channel();
    if (request_.every_column && used_.size() > max_columns)
        refuse("{} has more than the limit of {} channels for a live stream", name(), max_columns);
    open_tables();
}

/// A number may stand for another channel in the next file, so a name is advised where there is one.
void ChannelLog::note_name_by_number(const std::string& variable, std::size_t index) {
    const Channel& channel = file_->channels[index];
    const bool is_by_group_number = !channel.sources.empty() && variable.starts_with(channel.group + "/");
    if (!is_by_group_number && !variable.starts_with('#')) return;
    const std::string own = column_names(file_->channels, true)[index];
    names_by_number_[variable] = own;
    if (is_by_group_number && !same_name(own, variable))
        warn_(fmt::format("{}: '{}' names a group by its number, which may differ in the next file; write '{}'", name(),
                          printable(variable), own));
}

void ChannelLog::use_variable(const std::string& variable) {
    const std::optional<std::size_t> found = find_channel(*file_, variable);
    if (!found) return;
    if (std::ranges::count(used_, *found) > 0) {
        if (same_name(columns_[*found].name, variable)) return;
        refuse("{}: '{}' and '{}' are the same channel; use one name for it", name(), printable(columns_[*found].name),
               printable(variable));
    }
    const Channel& channel = file_->channels[*found];
    if (!channel.refusal.empty())
        refuse("{}: the channel '{}' cannot be read: {}", name(), channel.name, channel.refusal);
    const std::string& why_no_time = file_->tables[channel.table].why_no_time;
    if (request_.timed && !why_no_time.empty() && !request_.settings.period_ns)
        refuse("{}: the channel '{}' has no time: {}", name(), channel.name, why_no_time);
    note_name_by_number(variable, *found);
    // In "T (R)", the letter may mean the right bank. So it is no unit if the variable has the letter in its name.
    const bool is_label = read_heading(variable).unit.size() == 1 && variable.ends_with(')');
    columns_[*found] = {variable, is_label ? channel.unit : unit_of(channel)};
    used_.push_back(*found);
}

void ChannelLog::use_every_channel() {
    const std::set<std::size_t> named(used_.begin(), used_.end());
    Tally refusals;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        const Channel& channel = file_->channels[i];
        const bool has_time = file_->tables[channel.table].why_no_time.empty() || request_.settings.period_ns;
        if (channel.is_text || named.contains(i) || has_time != request_.timed) continue;
        if (channel.refusal.empty()) used_.push_back(i);
        if (!channel.refusal.empty() && refusals.add())
            warn_(fmt::format("{}: the channel '{}' is left out: {}", name(), columns_[i].name, channel.refusal));
    }
    if (refusals.has_unshown()) warn_(fmt::format("{}: {} channels in all are left out", name(), refusals.count()));
}

void ChannelLog::open_tables() {
    std::map<std::size_t, std::vector<std::size_t>> places_by_table;
    for (std::size_t place = 0; place < used_.size(); ++place)
        places_by_table[file_->channels[used_[place]].table].push_back(place);
    constexpr std::size_t most_tables = 2000;
    if (places_by_table.size() > most_tables)
        refuse("{}: more than the limit of {} groups would be read at once", name(), most_tables);
    std::set<std::string> warnings;
    Tally shown_warnings;
    for (auto& [index, places] : places_by_table) {
        const ChannelTable& table = file_->tables[index];
        std::vector<std::size_t> wanted;
        for (const std::size_t place : places) wanted.push_back(used_[place]);
        cursors_.push_back(
            {file_->read(wanted), std::move(places), table.why_no_time.empty() && !request_.settings.period_ns});
        if (table.why_no_time.empty() && request_.settings.period_ns && !request_.settings.ignores_time_column)
            cursors_.back().check.emplace(name(), request_.stream, warn_);
        const bool has_dates = table.dates && cursors_.back().has_time;
        if (cursors_.size() > 1 && has_dates != dates_)
            refuse("{}: some of these channels have dates and others have none, so they cannot be merged", name());
        dates_ = has_dates;
        for (const std::size_t channel : wanted) {
            const std::string& warning = file_->channels[channel].warning;
            if (cursors_.back().has_time && !warning.empty() && warnings.insert(warning).second && shown_warnings.add())
                warn_(name() + ": " + warning);
        }
    }
}

/// Moves the cursor to its next row that has a time.
bool ChannelLog::has_row(Cursor& cursor) {
    while (!cursor.has_ended) {
        for (; cursor.next < cursor.rows.time_ns.size(); ++cursor.next, ++rows_without_time_) {
            if (cursor.rows.time_ns[cursor.next] != TableRows::no_time) return true;
        }
        cursor.next = 0;
        cursor.has_ended = !cursor.reader->read(cursor.rows);
        if (cursor.has_time || cursor.has_ended) continue;
        const std::vector<std::int64_t> logged_ns = cursor.check ? cursor.rows.time_ns : std::vector<std::int64_t>();
        for (std::int64_t& time_ns : cursor.rows.time_ns) {
            const std::int64_t row = cursor.rows_read++;
            time_ns =
                request_.settings.period_ns ? time_by_period(request_.settings, row).value_or(TableRows::no_time) : row;
        }
        if (cursor.check) cursor.agreeing_rows = cursor.check->take(logged_ns, cursor.rows.time_ns);
    }
    return false;
}

void ChannelLog::copy_rows(Cursor& cursor, std::size_t count, Frame& frame, std::size_t first_row) const {
    for (std::size_t k = 0; k < cursor.places.size(); ++k) {
        const std::vector<double>& values = cursor.rows.columns[k];
        if (values.size() <= cursor.next) continue;
        Column& column = frame.columns[cursor.places[k]];
        const std::size_t present = std::min(count, values.size() - cursor.next);
        std::copy_n(&values[cursor.next], present, &column.values[first_row]);
        std::fill_n(&column.flags[first_row], present, 0);
        for (std::size_t i = 0; cursor.check && i < present; ++i)
            column.flags[first_row + i] = flag_if(cursor.next + i >= cursor.agreeing_rows, flag::clock);
    }
    for (std::size_t i = 0; i < count; ++i)
        frame.time_ns[first_row + i] = shifted(cursor.rows.time_ns[cursor.next + i], request_.settings.time_offset_ns);
    cursor.next += count;
}

void ChannelLog::flag_samples(Frame& frame) const {
    for (Column& column : frame.columns) {
        column.values.resize(frame.rows());
        column.flags.resize(frame.rows());
        Flags all = 0;
        for (std::size_t row = 0; row < frame.rows(); ++row) {
            Flags& flags = column.flags[row];
            if ((flags & ~flag::clock) == 0 && is_failed_reading(column.values[row], request_.settings.failed_values))
                flags = flag::invalid;
            if ((flags & ~flag::clock) != 0) column.values[row] = no_value;
            all |= flags;
        }
        if (all == 0) column.flags.clear();
    }
}

bool ChannelLog::read(Frame& frame) {
    const std::size_t most =
        std::clamp<std::size_t>(max_frame_bytes / 2 / sizeof(double) / (used_.size() + 1), 1, max_frame_rows);
    frame = {.time_ns = std::move(frame.time_ns),
             .columns = std::move(frame.columns),
             .dates = dates_,
             .applied_offset_ns = request_.settings.time_offset_ns};
    frame.time_ns.resize(most);
    frame.columns.resize(used_.size());
    for (std::size_t place = 0; place < used_.size(); ++place) {
        Column& column = frame.columns[place];
        column.name = columns_[used_[place]].name;
        column.unit = columns_[used_[place]].unit;
        column.values.resize(most);
        column.flags.assign(most, flag::no_sample);
    }
    std::size_t rows = 0;
    while (rows < most) {
        std::optional<std::int64_t> earliest;
        for (Cursor& cursor : cursors_) {
            if (has_row(cursor) && (!earliest || cursor.rows.time_ns[cursor.next] < *earliest))
                earliest = cursor.rows.time_ns[cursor.next];
        }
        if (!earliest) break;
        std::size_t count = 1;
        if (cursors_.size() == 1) {
            const std::span times = std::span(cursors_[0].rows.time_ns).subspan(cursors_[0].next);
            while (count < std::min(times.size(), most - rows) && times[count] != TableRows::no_time) ++count;
        }
        for (Cursor& cursor : cursors_) {
            if (!cursor.has_ended && cursor.rows.time_ns[cursor.next] == *earliest)
                copy_rows(cursor, count, frame, rows);
        }
        rows += count;
    }
    frame.time_ns.resize(rows);
    flag_samples(frame);
    rows_before_frame_ = std::exchange(rows_, rows_ + rows);
    return rows > 0;
}

void ChannelLog::conclude() const {
    if (rows_ == 0 && !used_.empty()) warn_(name() + " has no rows");
    if (rows_without_time_ > 0)
        warn_(fmt::format("{}: {} rows were skipped, because they have no valid time", name(), rows_without_time_));
}

double ChannelLog::progress() const {
    double sum = 0;
    for (const Cursor& cursor : cursors_) sum += cursor.has_ended ? 1 : cursor.reader->progress();
    return cursors_.empty() ? 1 : sum / static_cast<double>(cursors_.size());
}

}  // namespace cellflow
