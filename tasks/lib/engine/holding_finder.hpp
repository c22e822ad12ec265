#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plugins/registry/row_time.hpp"
#include "proto/doubt.hpp"
#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {

/// An estimate that, for some time before a row, a reading was not what the meter's rows took it to be.
struct InputHolding {
    Holding holding;                     ///< without `input` and `differences`
    const std::string* cause = nullptr;  ///< "held:pressure"
    std::size_t reading = 0;
    double difference = 0;       ///< in SI; times the weight, this is the true value less the value that was used
    bool lacks_data = false;     ///< as in SampleAge
    bool is_of_own_row = false;  ///< the row that shows it is also the row whose result it concerns
};

/// What a SampleChooser knows of the age of a row's sample.
struct SampleAge {
    std::int64_t step_ns = 0;  ///< from the sample before it; 0 if that is not known, or not needed
    bool is_overdue = false;   ///< the next sample should have come
    bool lacks_data = false;   ///< the input reads late, and its data has ended too early for the row
};

/// Follows the samples that one input gives to a meter's rows, and finds where holding them may have cost something.
class HoldingFinder {
public:
    struct Row {
        std::uint32_t index = 0;  ///< in its block
        RowTime time;
        std::int64_t needed_ns = 0;
        Sample sample;
        SampleAge age;
        const Sample* earlier = nullptr;  ///< if overdue: the sample that lies as far before this one as the row after
        const Sample* next = nullptr;     ///< if the input is interpolated: the sample after the row, within `max_age`

        bool is_interpolated() const { return next != nullptr && is_sound(sample) && is_sound(*next); }
        /// The value and the flags that the row gets.
        Sample reading() const;
    };

    HoldingFinder(std::size_t reading, const std::string& name, const InputTiming& timing);

    /// Takes every sample as it arrives, and gives it its `integral`. Only a meter that holds its rows needs this.
    void integrate(Sample& sample);

    /// Takes the rows in their order. Rows with samples of their own time may be left out, but for the first and the
    /// last.
    void take_row(const Row& row, std::vector<InputHolding>& found);

    /// What the half step between a mean and a momentary value costs, from the last of these samples to this one. They
    /// are the input's own samples if it is late, and its values in the meter's rows if it is early.
    std::optional<InputHolding> take_half_step(const Sample& sample);

    /// Calls `take_half_step` for each row, if the input is early.
    void take_half_steps(Block& rows, Slot slot, std::span<const std::int64_t> time_ns,
                         std::vector<InputHolding>& found);

private:
    static constexpr std::int64_t most_parts = 4;

    /// The rows that have used one sample. The times are those that the rows needed.
    struct Hold {
        Sample sample;
        std::int64_t first_ns = 0;
        std::int64_t last_ns = 0;
        std::int64_t step_ns = 0;
        std::int64_t rows = 1;
        std::optional<std::int64_t> end_ns;  ///< of the first row that has not used it
    };

    InputHolding holding(Holding::Kind kind, const Row& row, std::int64_t from_ns, std::int64_t to_ns, double weight,
                         double difference) const;
    void end_hold(const Row& row, std::vector<InputHolding>& found) const;
    void end_held_row(const Row& row, std::vector<InputHolding>& found) const;
    void take_interpolated_row(const Row& row, std::vector<InputHolding>& found);
    void forecast(const Row& row, std::vector<InputHolding>& found) const;

    std::size_t reading_;
    std::shared_ptr<const std::string> cause_;
    std::int64_t delay_ns_;
    bool expects_long_holds_;
    bool meter_holds_rows_;
    bool reports_on_change_;
    InputTiming::HalfStep half_step_;
    Sample before_half_step_;
    std::optional<Hold> hold_;
    Sample last_sound_;  ///< for `integrate`
};

}  // namespace cellflow
