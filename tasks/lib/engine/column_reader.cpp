#include "tasks/lib/engine/column_reader.hpp"

#include <fmt/format.h>

#include <tuple>

#include "conversions/elementary.hpp"
#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

/// Returns whether no number is a failed reading.
CELLFLOW_VECTORISED bool convert_all(std::span<const double> numbers, Unit unit, double* si) {
    int failed = 0;
#pragma omp simd reduction(+ : failed)
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        failed += is_failed_reading(numbers[i], {}) ? 1 : 0;
        si[i] = unit.to_si(numbers[i]);
    }
    return failed == 0;
}

}  // namespace

void ColumnFinder::open(const Frame& frame) {
    const auto index = find_named(frame.columns, source_.variable);
    column_ = index ? &frame.columns[*index] : nullptr;
}

ColumnReader::ColumnReader(Reading reading, UnitContext units, const StreamSettings* stream)
    : ColumnFinder(*reading.source),
      reading_(std::move(reading)),
      units_(std::move(units)),
      is_measured_(stream != nullptr) {
    if (stream != nullptr) failed_values_ = stream->failed_values;
}

bool ColumnReader::reads_like(const ColumnReader& other) const {
    const auto conversion = [](const ColumnReader& reader) {
        const Reading& reading = reader.reading_;
        return std::tie(*reading.source, reading.quantity, reading.datum, reading.unit, reading.scale, reading.basis,
                        reading.full_scale, reading.frozen_after_ns, reading.molar_volume, reader.units_.water_column,
                        reader.units_.normal_volume, reader.failed_values_);
    };
    const auto range = [](const Reading& reading) {
        return reading.interpolates && reading.range ? std::pair(reading.range->low, reading.range->high)
                                                     : std::pair(-HUGE_VAL, HUGE_VAL);
    };
    return conversion(*this) == conversion(other) && range(reading_) == range(other.reading_);
}

std::string ColumnReader::text_of(double si, int digits) const {
    const std::string& named = reading_.unit.empty() && unit_text_ ? *unit_text_ : reading_.unit;
    const bool is_in_si = reading_.scale || !unit_error_.empty() || named.empty();
    const std::string_view unit = is_in_si ? si_unit(reading_.quantity) : named;
    const std::string number = fmt::format("{:.{}g}", is_in_si ? si : unit_.from_si(si), digits);
    return unit == "1" ? number : fmt::format("{} {}", number, unit);
}

bool ColumnReader::is_plain() const {
    return column()->flags.empty() && failed_values_.empty() && !is_duplicated_ && unit_error_.empty() &&
           !reading_.scale && !reading_.full_scale && !is_by_mole() && !(reading_.interpolates && reading_.range);
}

bool ColumnReader::read_plain_values(std::vector<double>& values) const {
    if (!is_plain()) return false;
    values.resize(column()->values.size());
    return convert_all(column()->values, unit_, values.data());
}

[[gnu::flatten]] void ColumnReader::append_samples(std::span<const std::int64_t> time_ns,
                                                   std::vector<Sample>& samples) const {
    const bool is_plain = this->is_plain();
    const Unit unit = unit_;
    const double* const values = column()->values.data();
    for (std::size_t row = 0; row < time_ns.size(); ++row) {
        if (is_plain && !is_failed_reading(values[row], {})) {
            samples.push_back({time_ns[row], unit.to_si(values[row])});
        } else {
            samples.push_back(sample(time_ns[row], row));
        }
    }
}

void ColumnReader::open(const Frame& frame, std::string& problem) {
    ColumnFinder::open(frame);
    if (column() == nullptr || frame.rows() == 0) return;
    is_duplicated_ = is_measured_ && std::ranges::count(frame.columns, column()->name, &Column::name) > 1;
    if (is_duplicated_) problem = fmt::format("{}: two columns of one frame have this name", source().name());
    if (column()->unit != unit_text_) {
        if (unit_text_ && unit_error_.empty()) {
            problem =
                fmt::format("{}: its unit has changed from '{}' to '{}'", source().name(), *unit_text_, column()->unit);
        }
        unit_text_ = column()->unit;
        unit_error_.clear();
        try {
            unit_ = reading_.unit_of(*unit_text_, units_);
        } catch (const InputError& error) {
            unit_error_ = fmt::format("{}: {}", source().name(), error.what());
        }
    }
    if (!unit_error_.empty()) problem = unit_error_;
}

}  // namespace cellflow
