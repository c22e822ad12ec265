#include "tasks/lib/formats/tdms/table_reader.hpp"

#include <algorithm>
#include <deque>
#include <span>
#include <string_view>

#include "conversions/error.hpp"

namespace cellflow::tdms {
namespace {

class SignalsReader final : public TableReader {
public:
    SignalsReader(BinaryFile& file, std::vector<Signal> signals, Timing timing)
        : file_(file), walk_(file, false), timing_(std::move(timing)) {
        for (Signal& signal : signals) {
            row_count_ = std::max(row_count_, signal.count);
            cursors_.push_back({std::move(signal)});
        }
        if (timing_.channel) cursors_.push_back({*timing_.channel});
    }

    bool read(TableRows& rows) override {
        const std::size_t count =
            std::min<std::uint64_t>(row_count_ - rows_, std::clamp<std::size_t>(65536 / cursors_.size(), 64, 4096));
        if (count == 0) return false;
        rows.columns.resize(cursors_.size() - (timing_.channel ? 1 : 0));
        for (std::size_t k = 0; k < rows.columns.size(); ++k) read_numbers(cursors_[k], count, rows.columns[k]);
        rows.time_ns.assign(count, TableRows::no_time);
        read_times(rows.time_ns);
        rows_ += count;
        return true;
    }

    double progress() const override { return walk_.progress(); }

private:
    struct Cursor {
        Signal signal;
        std::deque<Run> runs;      ///< that the walk has passed, and that are not read yet
        std::uint64_t in_run = 0;  ///< values of the first run that are read
    };

    /// Calls `take` with the bytes of the signal's next `count` values, piece by piece. It may have fewer.
    template <typename Take>
    void for_each_piece(Cursor& cursor, std::size_t count, const Take& take) {
        count = std::min<std::uint64_t>(count, cursor.signal.count - std::min(cursor.signal.count, rows_));
        for (std::size_t done = 0; done < count;) {
            while (cursor.runs.empty()) walk_on();
            const Run& run = cursor.runs.front();
            const std::uint64_t in_chunk = cursor.in_run % run.per_chunk;
            const std::size_t piece = std::min(
                {count - done, run.count - cursor.in_run, run.per_chunk - in_chunk, (1 << 20) / run.stride + 1});
            const std::uint64_t offset =
                run.offset + cursor.in_run / run.per_chunk * run.chunk_bytes + in_chunk * run.stride;
            take(run, file_.at(offset, (piece - 1) * run.stride + run.value_size), done, piece);
            done += piece;
            if ((cursor.in_run += piece) < run.count) continue;
            cursor.runs.pop_front();
            cursor.in_run = 0;
        }
    }

    void walk_on() {
        if (!walk_.next()) refuse("{} has changed while it was read", file_.name());
        for (Cursor& cursor : cursors_) {
            if (const Run run = walk_.run_of(cursor.signal.object); run.count > 0) cursor.runs.push_back(run);
        }
    }

    void read_numbers(Cursor& cursor, std::size_t count, std::vector<double>& values) {
        values.clear();
        for_each_piece(cursor, count,
                       [&](const Run& run, std::string_view bytes, std::size_t first, std::size_t piece) {
                           values.resize(first + piece);
                           run.number.read(bytes.data(), run.stride, std::span(values).subspan(first));
                       });
        cursor.signal.scaling.apply(values);
    }

    void read_times(std::vector<std::int64_t>& time_ns) {
        if (!timing_.channel) {
            for (std::size_t i = 0; i < time_ns.size(); ++i) {
                const std::int64_t own_ns =
                    TableRows::time_of(timing_.offset + static_cast<double>(rows_ + i) * timing_.increment);
                if (own_ns != TableRows::no_time) time_ns[i] = shifted(own_ns, timing_.start_ns);
            }
        } else if (timing_.channel->is_timestamp) {
            for_each_piece(cursors_.back(), time_ns.size(),
                           [&](const Run& run, std::string_view bytes, std::size_t first, std::size_t piece) {
                               for (std::size_t i = 0; i < piece; ++i)
                                   time_ns[first + i] = time_at(bytes.substr(i * run.stride), run.number.is_big_endian)
                                                            .value_or(TableRows::no_time);
                           });
        } else {
            read_numbers(cursors_.back(), time_ns.size(), numbers_);
            for (std::size_t i = 0; i < numbers_.size(); ++i)
                time_ns[i] = TableRows::time_of(numbers_[i] * timing_.scale);
        }
    }

    BinaryFile& file_;
    SegmentWalk walk_;
    Timing timing_;
    std::vector<Cursor> cursors_;
    std::uint64_t row_count_ = 0;
    std::uint64_t rows_ = 0;
    std::vector<double> numbers_;
};

}  // namespace

std::unique_ptr<TableReader> read_table(BinaryFile& file, std::vector<Signal> signals, const Timing& timing) {
    return std::make_unique<SignalsReader>(file, std::move(signals), timing);
}

}  // namespace cellflow::tdms
