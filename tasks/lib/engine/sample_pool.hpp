#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/history.hpp"

namespace cellflow {

/// Converts each column of a frame once, for all the meters that read it in the same way. They also share its history.
class SamplePool {
public:
    /// One variable, as one kind of reader converts it.
    struct Variable {
        ColumnReader reader;
        std::int64_t shift_ns = 0;
        std::uint64_t frame_number = 0;  ///< of the frame that `run` came from
        SharedRun<Sample> run;
        std::shared_ptr<std::vector<Sample>> block;
    };

    /// Call this before the meters take a frame.
    void begin_frame() { ++frame_number_; }

    /// The variable exists for as long as a caller holds it.
    std::shared_ptr<Variable> variable_for(const ColumnReader& reader, std::int64_t shift_ns);

    /// The samples of the frame that `reader` has open. Each row must have one, and `time_ns` has their shifted times.
    const SharedRun<Sample>& samples(Variable& variable, const ColumnReader& reader,
                                     std::span<const std::int64_t> time_ns) const;

private:
    std::vector<std::weak_ptr<Variable>> variables_;
    std::uint64_t frame_number_ = 0;
};

}  // namespace cellflow
