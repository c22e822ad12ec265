#pragma once

#include "tasks/lib/engine/dropout_watch.hpp"
#include "tasks/lib/engine/input_timing.hpp"
#include "tasks/lib/engine/missed_change_watch.hpp"

namespace cellflow {

/// The watches over one input's held samples. They serve a measured and a computed input alike.
struct SampleWatches {
    DropoutWatch dropouts;
    MissedChangeWatch missed_changes;

    /// The flags of the next row, for which a SampleChooser has chosen `sample`.
    template <typename Choice>
    Flags take_row(const InputTiming& timing, const Choice& choice, const Sample& sample) {
        Flags flags = sample.flags | choice.doubt;
        if (timing.doubts_missed_changes) flags |= missed_changes.take_row(choice.needed_ns, sample);
        if (!timing.doubts_old_samples) return flags;
        const Flags dropout =
            dropouts.take_row(choice.needed_ns, choice.held.time_ns, sample.value, choice.missed_samples);
        // The EarlyEndWatch judges the rows that lie beyond the data of a lagging input.
        return flags | flag_if(choice.lacking_ns == 0, dropout);
    }
};

}  // namespace cellflow
