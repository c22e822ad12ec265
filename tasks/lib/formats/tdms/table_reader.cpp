#include "tasks/lib/formats/tdms/table_reader.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <span>
#include <string_view>

#include "conversions/error.hpp"

namespace cellflow::tdms {

struct SharedWalk {
    explicit SharedWalk(BinaryFile& file) : segments(file, false) {}

    /// Gives the next segment's runs to those who read them.
    void walk_on(const std::string& file) {
        has_begun = true;
        if (!segments.next()) refuse("{} has changed while it was read", file);
        const auto give = [&](std::size_t object, std::deque<Run>& queue) {
            for (const Run& run : segments.runs_of(object)) {
                if (run.count > 0) queue.push_back(run);
            }
        };
        if (queues.size() <= segments.listed().size()) {
            for (auto& [object, queue] : queues) give(object, queue);
            return;
        }
        for (const std::size_t object : segments.listed()) {
            for (auto [each, end] = queues.equal_range(object); each != end; ++each) give(object, each->second);
        }
    }

    SegmentWalk segments;
    /// For each signal of each reader, by its object: the runs that the walk has passed, and that are not read yet.
    std::multimap<std::size_t, std::deque<Run>> queues;
    bool has_begun = false;
};

namespace {

class SignalsReader final : public TableReader {
public:
    SignalsReader(BinaryFile& file, std::shared_ptr<SharedWalk> walk, std::vector<Signal> signals, Timing timing)
        : file_(file), walk_(std::move(walk)), timing_(std::move(timing)) {
        for (const Signal& signal : signals) row_count_ = std::max(row_count_, signal.count);
        if (timing_.channel) signals.push_back(*timing_.channel);
        for (Signal& signal : signals) {
            std::deque<Run>& runs = walk_->queues.emplace(signal.object, std::deque<Run>{})->second;
            cursors_.push_back({std::move(signal), runs});
        }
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

    double progress() const override {
        return static_cast<double>(rows_) / static_cast<double>(std::max<std::uint64_t>(row_count_, 1));
    }

private:
    struct Cursor {
        Signal signal;
        std::deque<Run>& runs;
        std::uint64_t in_run = 0;  ///< values of the first run that are read
    };

    /// Calls `take` with the bytes of the signal's next `count` values, piece by piece. It may have fewer.
    template <typename Take>
    void for_each_piece(Cursor& cursor, std::size_t count, const Take& take) {
        count = std::min<std::uint64_t>(count, cursor.signal.count - std::min(cursor.signal.count, rows_));
        for (std::size_t done = 0; done < count;) {
            while (cursor.runs.empty()) walk_->walk_on(file_.name());
            const Run& run = cursor.runs.front();
            const std::uint64_t in_chunk = cursor.in_run % run.per_chunk;
            const std::size_t piece = std::min(
                {count - done, run.count - cursor.in_run, run.per_chunk - in_chunk, (1 << 20) / run.stride + 1});
            take(run, file_.at(run.offset_of(cursor.in_run), (piece - 1) * run.stride + run.value_size), done, piece);
            done += piece;
            if ((cursor.in_run += piece) < run.count) continue;
            cursor.runs.pop_front();
            cursor.in_run = 0;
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
            std::vector<double> numbers;
            read_numbers(cursors_.back(), time_ns.size(), numbers);
            for (std::size_t i = 0; i < numbers.size(); ++i)
                time_ns[i] = TableRows::time_of(numbers[i] * timing_.scale);
        }
    }

    BinaryFile& file_;
    std::shared_ptr<SharedWalk> walk_;
    Timing timing_;
    std::vector<Cursor> cursors_;
    std::uint64_t row_count_ = 0;
    std::uint64_t rows_ = 0;
};

}  // namespace

std::unique_ptr<TableReader> read_table(BinaryFile& file, std::weak_ptr<SharedWalk>& walk, std::vector<Signal> signals,
                                        const Timing& timing) {
    std::shared_ptr<SharedWalk> own = walk.lock();
    if (!own || own->has_begun) walk = own = std::make_shared<SharedWalk>(file);
    return std::make_unique<SignalsReader>(file, std::move(own), std::move(signals), timing);
}

}  // namespace cellflow::tdms
