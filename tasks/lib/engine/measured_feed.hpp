#pragma once

#include "plugins/registry/block.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/holding_finder.hpp"
#include "tasks/lib/engine/sample_chooser.hpp"
#include "tasks/lib/engine/sample_pool.hpp"

namespace cellflow {

/// A reading that comes from a measured stream.
struct MeasuredFeed {
    std::size_t reading = 0;  ///< its index among the meter's readings
    ColumnReader reader;
    SampleChooser<Sample> chooser;
    HoldingFinder holdings;
    std::shared_ptr<SamplePool::Variable> pooled;
    SharedRun<Sample> own_rows;    ///< the samples of ready rows that come before those of the chooser
    bool has_taken_frame = false;  ///< set only while the aligner takes that frame

    /// `problem` is set if the frame has a fault.
    void open(const Frame& frame, std::string& problem) { reader.open(frame, problem); }

    /// Takes the row of the open frame that has this index.
    void take_row(const StreamRow& row, std::size_t index) {
        if (!reader.has_sample(index)) return chooser.take_stream_row(row, nullptr);
        Sample sample = reader.sample(shifted(row.time_ns, chooser.timing().shift_ns), index);
        reader.flag_if_frozen(sample);
        if (chooser.timing().meter_holds_rows) holdings.integrate(sample);
        chooser.take_stream_row(row, &sample);
    }

    /// Takes the whole of the open frame, if each row simply gets its own sample. Returns whether it did. The frame
    /// must be of the meter's clock, and `time_ns`, the times of its rows, must rise from beyond `before_ns`.
    bool take_own_rows(std::span<const std::int64_t> time_ns, std::int64_t row_shift_ns, std::int64_t before_ns,
                       SamplePool& pool) {
        const InputTiming& timing = chooser.timing();
        const bool is_in_step = timing.delay_ns == 0 && timing.lag_ns == 0 && timing.shift_ns == row_shift_ns;
        if (!is_in_step || timing.meter_holds_rows || reader.looks_for_frozen_values() ||
            !chooser.can_take_own_rows(time_ns[0]) || !reader.has_sample_in_every_row())
            return false;
        if (!pooled) pooled = pool.variable_for(reader, row_shift_ns);
        const SharedRun<Sample>& run = pool.samples(*pooled, reader, time_ns);
        if (own_rows.count > 0 && !own_rows.is_followed_by(run)) return false;
        if (own_rows.count == 0) own_rows = {run.block, run.first};
        own_rows.count += run.count;
        chooser.take_own_rows(run, time_ns, before_ns);
        return true;
    }

    std::size_t ready_rows() const { return own_rows.count + chooser.chosen_rows().size(); }

    /// Fills the reading's column `slot` of `rows`, whose times must be set. Appends the holdings that it finds.
    void pop(Block& rows, Slot slot, std::vector<InputHolding>& found) {
        const std::span<double> values = rows[slot];
        const std::span<Flags> flags = rows.reading_flags(reading);
        const auto own = own_rows.samples().first(std::min(own_rows.count, values.size()));
        for (std::size_t i = 0; i < own.size(); ++i) {
            values[i] = own[i].value;
            flags[i] = own[i].flags;
        }
        if (chooser.timing().is_held) follow_own_rows(own, rows, found);
        own_rows.drop_first(own.size());
        const auto chosen = chooser.chosen_rows().first(values.size() - own.size());
        for (auto i = static_cast<std::uint32_t>(own.size()); const auto& choice : chosen) {
            const HoldingFinder::Row row{i,
                                         rows.time_of(i),
                                         choice.needed_ns,
                                         choice.held,
                                         choice.age,
                                         choice.has_earlier ? &choice.earlier : nullptr,
                                         choice.has_next ? &choice.next : nullptr};
            const Sample sample = row.reading();
            values[i] = sample.value;
            flags[i] = choice.fault != 0 ? choice.fault : sample.flags | choice.doubt;
            if (chooser.timing().is_held) holdings.take_row(row, found);
            ++i;
        }
        if (!chosen.empty()) chooser.pop(chosen.size());
    }

    /// Only the first of these rows can end a hold, and only the last can begin one.
    void follow_own_rows(std::span<const Sample> own, const Block& rows, std::vector<InputHolding>& found) {
        for (std::uint32_t i = 0; i < own.size(); ++i) {
            const RowTime time = rows.time_of(i);
            holdings.take_row({i, time, own[i].time_ns, own[i]}, found);
            const auto counts = [&](std::size_t row) {
                return is_sound(own[row]) && !rows.time_of(row).is(RowTime::Kind::outlier);
            };
            if (i + 2 < own.size() && counts(i) && counts(own.size() - 1))
                i = static_cast<std::uint32_t>(own.size()) - 2;
        }
    }
};

}  // namespace cellflow
