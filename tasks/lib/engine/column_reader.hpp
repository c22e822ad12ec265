#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>

#include "plugins/registry/model/inputs.hpp"
#include "plugins/registry/stream_settings.hpp"
#include "proto/frame.hpp"

namespace cellflow {

struct Sample {
    std::int64_t time_ns = 0;
    double value = no_value;  ///< in SI
    Flags flags = 0;          ///< the flags that a meter inherits from this sample

    double integral = 0;  ///< of the variable up to this sample; only for a meter with `integration = "hold"`
};

inline bool is_sound(const Sample& sample) { return !is_bad(sample.flags) && std::isfinite(sample.value); }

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

    bool has_sample_in_every_row() const {
        return column_ != nullptr &&
               std::ranges::none_of(column_->flags, [](Flags flags) { return (flags & flag::no_sample) != 0; });
    }

    /// Null if the open frame lacks the variable.
    const Column* column() const { return column_; }

private:
    Source source_;
    const Column* column_ = nullptr;
};

/// A ColumnFinder that also converts the samples to SI, for one reading of a meter. Every sample that enters a meter
/// is judged here, whether it came from a log, a recording or a live frame.
class ColumnReader : public ColumnFinder {
public:
    /// `stream` holds the settings of a measured stream. It is null if another meter computes the variable.
    ColumnReader(Reading reading, UnitContext units, const StreamSettings* stream);

    const Reading& reading() const { return reading_; }

    /// A value of the reading as a cell file would give it, in the unit of the source if possible: "1000 ppm".
    std::string text_of(double si, int digits = 10) const;

    /// Each frame is read in the unit that it names. If that unit is new or does not fit, `problem` says so.
    void open(const Frame& frame, std::string& problem);

    Sample sample(std::int64_t time_ns, std::size_t row) const {
        const double value = column()->values[row];
        const Flags flags = inherited(column()->flags_at(row));
        const bool has_failed = is_measured_ && !is_bad(flags) && is_failed_reading(value, failed_values_);
        if (has_failed || is_duplicated_ || !unit_error_.empty()) return {time_ns, no_value, flag::invalid};
        const double si = unit_.to_si(value);
        const double scaled = reading_.scale ? reading_.scale->value_of(si) : si;
        if (is_bad(flags)) return {time_ns, scaled, flags};
        // A sample is flagged here too, so that a row which lies between it and another sample gets its flag.
        return {
            time_ns, scaled,
            flags | flag_if(is_by_mole(), flag::by_mole) | (reading_.scale ? reading_.scale->flags_of(si) : 0) |
                reading_.flags_of(scaled) |
                flag_if(reading_.interpolates && reading_.range && !reading_.range->contains(scaled), flag::invalid)};
    }

    /// Takes every sample in its order, if `looks_for_frozen_values`.
    bool looks_for_frozen_values() const { return reading_.frozen_after_ns > 0; }
    void flag_if_frozen(Sample& sample) {
        if (!looks_for_frozen_values() || !is_sound(sample)) return;
        if (sample.value != last_change_.value || sample.time_ns < last_change_.time_ns) last_change_ = sample;
        sample.flags |= flag_if(sample.time_ns - last_change_.time_ns >= reading_.frozen_after_ns, flag::frozen);
    }

    /// By how much a sample in SI differs, if its value in the open frame's unit differs by this much from `value`.
    double difference(double value, double by) const {
        const auto converted = [&](double number) {
            return reading_.scale ? reading_.scale->value_of(unit_.to_si(number)) : unit_.to_si(number);
        };
        return converted(value + by) - converted(value);
    }

    /// Appends the sample of each row, with these times.
    void append_samples(std::span<const std::int64_t> time_ns, std::vector<Sample>& samples) const;

    /// Overwrites `values` with the value of each row in SI, if all rows have sound samples that need nothing else.
    /// Returns whether they do.
    bool read_plain_values(std::vector<double>& values) const;

    /// Whether both readers give the same sample for the same frame.
    bool reads_like(const ColumnReader& other) const;

private:
    /// A bad sample passes its reason on. An uncertain sample passes on only `input`, because a reason such as
    /// `reynolds` describes the other meter, and would mislead in this meter's status.
    static constexpr Flags inherited(Flags flags) {
        if (!is_bad(flags)) return flag_if((flags & flag::uncertain) != 0, flag::input);
        return has(flags, flag::bad_bits) ? flags & flag::bad_bits : flag::invalid;
    }

    /// Whether the open frame's numbers need only their unit converted.
    bool is_plain() const;
    bool is_by_mole() const { return reading_.molar_volume && unit_.basis == Basis::mole; }

    Reading reading_;
    UnitContext units_;
    bool is_measured_;
    bool is_duplicated_ = false;  ///< the open frame has two columns with the variable's name
    std::vector<double> failed_values_;
    std::optional<std::string> unit_text_;
    Unit unit_;
    std::string unit_error_;
    Sample last_change_;
};

}  // namespace cellflow
