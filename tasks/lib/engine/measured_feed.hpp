#pragma once

#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/sample_chooser.hpp"

namespace cellflow {

/// A reading that comes from a measured stream.
struct MeasuredFeed {
    std::size_t reading = 0;  ///< its index among the meter's readings
    ColumnReader reader;
    SampleChooser<Sample> chooser;

    /// `problem` is set if the frame has a fault.
    void open(const Frame& frame, std::string& problem) { reader.open(frame, problem); }

    /// Takes a row of the open frame. `time_ns` is the time as the source published it.
    void take_row(std::int64_t time_ns, std::size_t row) {
        time_ns = shifted(time_ns, chooser.timing().shift_ns);
        if (!reader.has_sample(row)) return chooser.take_stream_row(time_ns, nullptr);
        const Sample sample = reader.sample(time_ns, row);
        chooser.take_stream_row(time_ns, &sample);
    }

    std::size_t ready_rows() const { return chooser.chosen_rows().size(); }

    void pop(std::span<double> values, std::span<Flags> flags) {
        const auto rows = chooser.chosen_rows();
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = rows[i].held.value;
            flags[i] = rows[i].held.flags | rows[i].fault;
        }
        chooser.pop(values.size());
    }
};

}  // namespace cellflow
