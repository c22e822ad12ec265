#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "plugins/registry/model/model.hpp"
#include "tasks/lib/engine/channels.hpp"
#include "tasks/lib/engine/step.hpp"

namespace cellflow {

/// The names of the method's limits that give a row the reason `limit`.
std::vector<std::string> limits_passed(const Model& model, Block& rows, std::size_t row);

/// The status of each result in a block of evaluated rows. Most meters have one status for a whole row. But where a
/// result needs only some inputs, a fault in the others leaves it sound.
class RowStatuses {
public:
    /// Afterwards, `rows.flags()` has only the faults that spoil every result.
    void take_rows(const Model& model, Block& rows);

    /// The flags of one result in each row; and those of all results together.
    std::span<const Flags> of(const Model& model, const Output& output, Block& rows) const;
    std::span<const Flags> of_whole_rows(Block& rows) const {
        return flags_.empty() ? rows.flags() : std::span(flags_.back());
    }

    /// Gives a row of results its flags and reasons. It must have its values.
    void describe(const Model& model, const Channels& channels, Block& rows, std::size_t row, ResultRow& result);

    /// Call this when the model changes.
    void forget_last_row() { last_key_.clear(); }

private:
    std::span<const Flags> of(const Model& model, Slot slot, Block& rows) const;
    const Reasons* reasons_of(const Model& model, Block& rows, std::size_t row, Flags flags);
    const PartialFault* partial_fault(const Model& model, const Channels& channels, Block& rows, std::size_t row);

    /// For each of the model's dependencies, and last for the results that need every input. Empty for most meters.
    std::vector<std::vector<Flags>> flags_;

    // The integrator's rows point to these, so they are never removed.
    std::set<Reasons> known_reasons_;
    std::set<PartialFault> known_faults_;

    std::vector<Flags> key_;  ///< the flags of a row and of its readings
    std::vector<Flags> last_key_;
    const Reasons* last_reasons_ = nullptr;
};

}  // namespace cellflow
