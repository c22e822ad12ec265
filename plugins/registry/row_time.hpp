#pragma once

#include <cstdint>

namespace cellflow {

/// What a row's time is worth. The timeline of the row's stream has decided this, and never takes it back.
struct RowTime {
    enum class Kind {
        ordinary,
        first,            ///< the row begins a run, and time may have passed unseen before it
        shared,           ///< the row has the same time as the row before it
        outlier,          ///< the time is wrong, or the row is late; the next row follows the row before this one
        after_gap,        ///< the step to this row is far longer than usual
        after_step_back,  ///< the clock has stepped back, and goes on from this row
    };

    Kind kind = Kind::ordinary;

    /// The stream's usual interval. It is 0 for an ordinary row, and while it is not known.
    std::int64_t usual_ns = 0;

    /// How far the clock has stepped back. For an outlier that lies ahead, this is negative.
    std::int64_t back_ns = 0;

    /// By how much the clock may be wrong about the time that has passed: it has stepped, or has stood still.
    std::int64_t doubtful_ns = 0;

    /// The row follows the row before it far sooner than rows do on average, so it has probably waited in a queue.
    bool is_in_burst = false;

    /// Whether there is nothing to say about the row.
    bool is_plain() const { return is(Kind::ordinary) && doubtful_ns == 0 && !is_in_burst; }

    bool is(Kind other) const { return kind == other; }

    /// Whether the row's time lies after the time of the row before it, on the same clock.
    bool advances() const { return is(Kind::ordinary) || is(Kind::after_gap); }
};

}  // namespace cellflow
