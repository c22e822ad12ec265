#pragma once

#include <optional>
#include <string>

#include "plugins/registry/model/inputs.hpp"
#include "proto/frame.hpp"

namespace cellflow {

struct Sample {
    std::int64_t time_ns = 0;
    double value = no_value;  ///< in SI
    Flags flags = 0;          ///< as a consumer inherits them
};

/// Finds one variable in each frame of its stream, and tells which rows have a sample of it.
class ColumnFinder {
public:
    explicit ColumnFinder(Source source) : source_(std::move(source)) {}

    const Source& source() const { return source_; }

    /// The frame must outlive the calls that follow.
    void open(const Frame& frame);

    bool has_sample(std::size_t row) const {
        return column_ != nullptr && (column_->flags_at(row) & flag::no_sample) == 0;
    }

protected:
    const Column* column() const { return column_; }

private:
    Source source_;
    const Column* column_ = nullptr;
};

/// Also converts its samples for one of a meter's readings.
class ColumnReader : public ColumnFinder {
public:
    ColumnReader(const Reading& reading, const UnitContext& units)
        : ColumnFinder(*reading.source), reading_(&reading), units_(&units) {}

    /// Each frame is read in the unit that it names. If that is new or does not fit, `complaint` says so.
    void open(const Frame& frame, std::string& complaint);

    Sample sample(const Frame& frame, std::size_t row) const {
        if (!misfit_.empty()) return {frame.time_ns[row], no_value, flag::invalid};
        return {frame.time_ns[row], unit_.to_si(column()->values[row]), inherited(column()->flags_at(row))};
    }

private:
    /// A bad source keeps its reason. An uncertain one's reasons are its own, and would mislead here.
    static constexpr Flags inherited(Flags flags) {
        if (!is_bad(flags)) return flag_if((flags & flag::uncertain) != 0, flag::input);
        return has(flags, flag::bad_bits) ? flags & flag::bad_bits : flag::invalid;
    }

    const Reading* reading_;
    const UnitContext* units_;
    std::optional<std::string> unit_text_;
    Unit unit_;
    std::string misfit_;
};

}  // namespace cellflow
