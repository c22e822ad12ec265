#include "tasks/lib/engine/row_statuses.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace cellflow {

std::vector<std::string> limits_passed(const Model& model, Block& rows, std::size_t row) {
    std::vector<std::string> names = model.limits_of_every_row;
    for (const auto& [slot, limit] : model.equations.limits()) {
        const double value = rows[slot][row];
        if (has(limit.reason, flag::limit) && (value < limit.allowed.low || value > limit.allowed.high))
            names.push_back(limit.name);
    }
    return names;
}

void RowStatuses::take_rows(const Model& model, Block& rows) {
    const std::vector<Model::Dependency>& dependencies = model.dependencies;
    flags_.resize(dependencies.empty() ? 0 : dependencies.size() + 1);
    if (dependencies.empty()) return;
    flags_.back().assign(rows.flags().begin(), rows.flags().end());
    const bool is_any_raised = std::ranges::any_of(rows.flags(), [](Flags flags) { return flags != 0; });
    const std::span<const double> needed_by_all = rows[dependencies[0].result];
    for (std::size_t d = 0; d < dependencies.size(); ++d) {
        flags_[d].assign(rows.size(), 0);
        for (std::size_t row = 0; is_any_raised && row < rows.size(); ++row) {
            Flags& flags = flags_[d][row];
            for (const std::size_t r : dependencies[d].readings) flags |= rows.reading_flags(r)[row];
            if (!is_bad(flags) && !std::isfinite(needed_by_all[row])) flags |= flag::invalid;
            // The method's own limits cannot be traced to an input, so they apply to all but the results that need
            // least.
            const Flags own = flags_.back()[row] & ~rows.inherited()[row] & ~flag::quality_bits;
            const bool is_spared = dependencies[d].readings == dependencies[0].readings || is_bad(flags_.back()[row]);
            if (own != 0 && !is_spared) flags |= own | flag::uncertain;
        }
    }
    std::ranges::copy(flags_[0], rows.flags().begin());
}

std::span<const Flags> RowStatuses::of(const Model& model, Slot slot, Block& rows) const {
    if (flags_.empty()) return rows.flags();
    return flags_[std::ranges::find(model.dependencies, slot, &Model::Dependency::result) - model.dependencies.begin()];
}

std::span<const Flags> RowStatuses::of(const Model& model, const Output& output, Block& rows) const {
    return output.kind == Output::Kind::skipped_time ? rows.flags() : of(model, output.slot, rows);
}

void RowStatuses::describe(const Model& model, const Channels& channels, Block& rows, std::size_t row,
                           ResultRow& result) {
    result.flags = rows.flags()[row];
    const bool has_partial_fault = !flags_.empty() && quality_of(flags_.back()[row]) > quality_of(result.flags);
    result.partial = has_partial_fault ? partial_fault(model, channels, rows, row) : nullptr;
    const auto is_spoiled = [&](std::size_t k) {
        return has_partial_fault && result.partial->is_bad && result.partial->channels[k] != 0;
    };
    for (std::size_t k = 0; has_partial_fault && k < channels.size(); ++k) {
        if (is_spoiled(k)) result.values[k] = no_value;
    }
    for (std::size_t k = 0; k < model.totals.rates.size() && !is_bad(result.flags); ++k)
        result.flags |= flag_if(!std::isfinite(result.values[k]) && !is_spoiled(k), flag::invalid);
    result.reasons = quality_of(result.flags) == Quality::good ? nullptr : reasons_of(model, rows, row, result.flags);
}

const PartialFault* RowStatuses::partial_fault(const Model& model, const Channels& channels, Block& rows,
                                               std::size_t row) {
    const Flags whole = flags_.back()[row];
    PartialFault fault{*reasons_of(model, rows, row, whole), is_bad(whole)};
    for (const Channels::Channel& channel : channels.all)
        fault.channels.push_back(quality_of(of(model, channel.slot, rows)[row]) == quality_of(whole) ? 1 : 0);
    return &*known_faults_.insert(std::move(fault)).first;
}

/// The reasons among `flags` that make the row bad, or else those that make it uncertain.
const Reasons* RowStatuses::reasons_of(const Model& model, Block& rows, std::size_t row, Flags flags) {
    const std::vector<Reading>& readings = model.inputs.readings;
    const Flags lowering = flags & (is_bad(flags) ? flag::bad_bits : ~(flag::cutoff | flag::reverse | flag::fallback));
    key_.assign(1, lowering);
    for (std::size_t r = 0; r < readings.size(); ++r) key_.push_back(rows.reading_flags(r)[row] & lowering);
    if (key_ == last_key_ && !has(lowering, flag::limit)) return last_reasons_;
    last_key_ = key_;

    Reasons reasons;
    Flags own = lowering;
    for (std::size_t r = 0; r < readings.size(); ++r) {
        own &= ~key_[r + 1];
        for (const std::string& name : reason_names(key_[r + 1])) reasons.push_back(name + ":" + readings[r].name);
    }
    for (const std::string& name : has(lowering, flag::limit) ? limits_passed(model, rows, row) : Reasons()) {
        own &= ~flag::limit;
        reasons.push_back("limit:" + name);
    }
    std::ranges::move(reason_names(own), std::back_inserter(reasons));
    if (reasons.empty()) reasons.emplace_back(name_of(quality_of(flags)));
    return last_reasons_ = &*known_reasons_.insert(std::move(reasons)).first;
}

}  // namespace cellflow
