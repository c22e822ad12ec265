#pragma once

#include "tasks/lib/engine/column_reader.hpp"
#include "tasks/lib/engine/history.hpp"

namespace cellflow {

/// The flags that a row at `time_ns` gets from a held sample: `missing` if there is none, `stale` if it is too old.
template <typename Held>
constexpr Flags age_flags(const Held* held, std::int64_t time_ns, std::int64_t max_age_ns) {
    if (held == nullptr) return flag::missing;
    return flag_if(time_ns - held->time_ns > max_age_ns, flag::stale);
}

/// A reading that comes from a measured stream. A row gets the newest value that has arrived and is not later.
class MeasuredFeed {
public:
    MeasuredFeed(std::size_t index, const Reading& reading, const UnitContext& units)
        : index_(index), max_age_ns_(reading.max_age_ns), reader_(reading, units), time_(reading.max_age_ns) {}

    std::size_t reading() const { return index_; }
    const std::string& stream() const { return reader_.source().stream; }

    void open(const Frame& frame, std::string& problem) { reader_.open(frame, problem); }

    void take_row(const Frame& frame, std::size_t row, std::int64_t horizon_ns) {
        if (time_.restarts_at(frame.time_ns[row])) restart();
        time_.advance(frame.time_ns[row]);
        if (reader_.has_sample(row)) history_.add(reader_.sample(frame, row), horizon_ns);
    }

    void restart() {
        history_.clear();
        time_.restart();
    }

    Sample at(std::int64_t time_ns) const {
        const Sample* held = history_.at(time_ns);
        const Flags age = age_flags(held, time_ns, max_age_ns_);
        return age != 0 ? Sample{time_ns, no_value, age} : *held;
    }

private:
    std::size_t index_;
    std::int64_t max_age_ns_;
    ColumnReader reader_;
    StreamTime time_;
    History<Sample> history_;
};

}  // namespace cellflow
