#include "tasks/lib/engine/column_reader.hpp"

#include <fmt/format.h>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {

void ColumnFinder::open(const Frame& frame) {
    const auto index = find_named(frame.columns, source_.variable);
    column_ = index ? &frame.columns[*index] : nullptr;
}

void ColumnReader::open(const Frame& frame, std::string& problem) {
    ColumnFinder::open(frame);
    if (column() == nullptr || frame.rows() == 0) return;
    if (column()->unit != unit_text_) {
        if (unit_text_ && unit_error_.empty()) {
            problem =
                fmt::format("{}: its unit has changed from '{}' to '{}'", source().name(), *unit_text_, column()->unit);
        }
        unit_text_ = column()->unit;
        unit_error_.clear();
        try {
            unit_ = reading_->unit_of(*unit_text_, *units_);
        } catch (const InputError& error) {
            unit_error_ = fmt::format("{}: {}", source().name(), error.what());
        }
    }
    if (!unit_error_.empty()) problem = unit_error_;
}

}  // namespace cellflow
