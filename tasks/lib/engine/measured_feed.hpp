#pragma once

#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/sample_chooser.hpp"
#include "tasks/lib/engine/sample_pool.hpp"
#include "tasks/lib/engine/sample_watches.hpp"

namespace cellflow {

/// A reading that comes from a measured stream.
struct MeasuredFeed {
    std::size_t reading = 0;  ///< its index among the meter's readings
    ColumnReader reader;
    SampleChooser<Sample> chooser;
    std::shared_ptr<SamplePool::Variable> pooled;
    SharedRun<Sample> own_rows;    ///< the samples of ready rows that come before those of the chooser
    bool has_taken_frame = false;  ///< set only while the aligner takes that frame
    SampleWatches watches;

    /// `problem` is set if the frame has a fault.
    void open(const Frame& frame, std::string& problem) { reader.open(frame, problem); }

    /// Takes a row of the open frame. `time_ns` is the time as the source published it.
    void take_row(std::int64_t time_ns, std::size_t row) {
        time_ns = shifted(time_ns, chooser.timing().shift_ns);
        if (!reader.has_sample(row)) return chooser.take_stream_row(time_ns, nullptr);
        Sample sample = reader.sample(time_ns, row);
        if (chooser.timing().doubts_missed_changes) watches.missed_changes.count_change(sample);
        chooser.take_stream_row(time_ns, &sample);
    }

    /// Takes the whole of the open frame, if each row simply gets its own sample. Returns whether it did. The frame
    /// must be of the meter's clock, and `time_ns`, the times of its rows, must rise.
    bool take_own_rows(std::span<const std::int64_t> time_ns, std::int64_t row_shift_ns, const StreamTime& clock,
                       SamplePool& pool) {
        const InputTiming& timing = chooser.timing();
        const bool is_in_step = timing.delay_ns == 0 && timing.lag_ns == 0 && timing.shift_ns == row_shift_ns;
        if (!is_in_step || timing.doubts_missed_changes || !chooser.can_take_own_rows(time_ns[0]) ||
            !reader.has_sample_in_every_row())
            return false;
        if (!pooled) pooled = pool.variable_for(reader, row_shift_ns);
        const SharedRun<Sample>& run = pool.samples(*pooled, reader, time_ns);
        if (own_rows.count > 0 && !own_rows.is_followed_by(run)) return false;
        if (own_rows.count == 0) own_rows = {run.block, run.first};
        own_rows.count += run.count;
        chooser.take_own_rows(run, time_ns, clock);
        return true;
    }

    std::size_t ready_rows() const { return own_rows.count + chooser.chosen_rows().size(); }

    /// Describes the rows that the next `pop` of this many rows will give.
    void describe_next(std::span<UsedSample> used) const {
        const auto own = own_rows.samples().first(std::min(own_rows.count, used.size()));
        for (std::size_t i = 0; i < own.size(); ++i) used[i] = {own[i].time_ns};
        chooser.describe_chosen(used.subspan(own.size()));
    }

    void pop(std::span<double> values, std::span<Flags> flags) {
        const auto own = own_rows.samples().first(std::min(own_rows.count, values.size()));
        for (std::size_t i = 0; i < own.size(); ++i) {
            values[i] = own[i].value;
            flags[i] = own[i].flags;
        }
        if (chooser.timing().doubts_old_samples) watch_own_rows(own, flags);
        own_rows.drop_first(own.size());
        if (own.size() < values.size()) pop_chosen(values.subspan(own.size()), flags.subspan(own.size()));
    }

    /// Only the first of these rows can end a dropout, and only the last few bear on the pace before a later one.
    void watch_own_rows(std::span<const Sample> own, std::span<Flags> flags) {
        for (std::size_t i = 0; i < own.size(); ++i) {
            if (i > 0 && i + DropoutWatch::rows_to_remember < own.size()) {
                watches.dropouts.skip_row(own[i].time_ns, own[i].value);
            } else {
                flags[i] |= watches.dropouts.take_row(own[i].time_ns, own[i].time_ns, own[i].value, false);
            }
        }
    }

    void pop_chosen(std::span<double> values, std::span<Flags> flags) {
        const auto rows = chooser.chosen_rows();
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = rows[i].held.value;
            flags[i] = rows[i].fault != 0 ? rows[i].fault : watches.take_row(chooser.timing(), rows[i], rows[i].held);
        }
        chooser.pop(values.size());
    }
};

}  // namespace cellflow
