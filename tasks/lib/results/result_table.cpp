#include "tasks/lib/results/result_table.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/os/worker_thread.hpp"
#include "tasks/lib/results/stream_rows.hpp"
#include "tasks/lib/results/table_printer.hpp"

namespace cellflow {
namespace {

/// The memory, in words, for the rows that all streams together hold back: 8 MB.
constexpr std::size_t shared_words = 1 << 20;
constexpr std::size_t fewest_stream_words = 1 << 11;
/// Frames go to the worker in batches, because waking a thread is slow.
constexpr std::size_t words_in_batch = 1 << 16;
constexpr std::size_t block_words = 1 << 16;

using Place = std::pair<std::int64_t, std::int64_t>;

Place place_of(const Word* row) { return {row[word::run].integer, row[word::time].integer}; }

const Word* oldest_row(StreamRows& stream) {
    const std::span<const Word> rows = stream.queue().front();
    return rows.empty() ? nullptr : rows.data();
}

/// The blocks that may wait to be printed. No line is complete until every stream has given its frame. So the lines of
/// a whole frame must be able to wait, or the engine would stand still while they are printed.
std::size_t most_waiting_blocks(const std::vector<TableStream>& streams) {
    std::size_t line_words = 0;
    for (const TableStream& stream : streams) line_words += stream.columns.size() + 1;
    return std::max<std::size_t>(4, line_words * max_frame_rows / block_words);
}

}  // namespace

/// Joins the streams' rows into lines, and passes those on from a further thread.
class ResultTable::Merger {
public:
    Merger(const std::vector<TableStream>& streams, TakeLines take_lines)
        : take_lines_(std::move(take_lines)), blocks_(most_waiting_blocks(streams) + 2), printer_(blocks_.size() - 2) {
        const std::size_t words =
            std::max(fewest_stream_words, shared_words / std::max<std::size_t>(streams.size(), 1));
        streams_.reserve(streams.size());
        for (const TableStream& stream : streams) {
            index_.emplace(stream.name, streams_.size());
            widths_.push_back(word::values + stream.columns.size());
            line_words_ += widths_.back() - word::status;
            streams_.emplace_back(stream.columns, RowQueue::Limits{widths_.back(), stream.hold_back_ns, words}, spill_);
        }
        begin_block();
    }

    void take(std::string_view stream, const Frame& frame) {
        const auto found = index_.find(stream);
        if (found == index_.end()) return;
        streams_[found->second].take(frame);
        while (every_stream_has_a_row()) {
            const std::size_t lines = count_full_lines();
            lines > 0 ? join_full_lines(lines) : join_line();
        }
    }

    void carry_on(std::string_view stream) {
        if (stream.empty()) std::ranges::for_each(streams_, &StreamRows::carry_on);
        const auto found = index_.find(stream);
        if (found == index_.end()) return;
        StreamRows& started = streams_[found->second];
        started.carry_on();
        for (StreamRows& other : streams_) started.queue().catch_up(other.queue().run());
    }

    void finish() {
        for (StreamRows& stream : streams_) stream.queue().end_run();
        const auto has_row = [](StreamRows& stream) { return !stream.queue().front().empty(); };
        while (std::ranges::any_of(streams_, has_row)) join_line();
        hand_over();
        printer_.drain();
    }

private:
    /// Whether every stream has a released row, which is needed to know which row comes next. The search continues from
    /// the stream that last had no row.
    bool every_stream_has_a_row() {
        for (; awaited_ < streams_.size(); ++awaited_) {
            if (streams_[awaited_].queue().front().empty()) return false;
        }
        awaited_ = 0;
        return true;
    }

    /// Counts the next lines in which every stream has a row, up to a number that fits into the block.
    std::size_t count_full_lines() {
        constexpr std::size_t most_lines = 32;
        std::size_t lines = std::min(most_lines, (block_words - filled_) / line_words_ + 1);
        const Word* first = oldest_row(streams_[0]);
        for (std::size_t i = 0; i < streams_.size() && lines > 0; ++i) {
            const std::span<const Word> rows = streams_[i].queue().front();
            const std::size_t available = std::min(lines, rows.size() / widths_[i]);
            lines = 0;
            while (lines < available && place_of(&rows[lines * widths_[i]]) == place_of(first + lines * widths_[0]))
                ++lines;
        }
        return lines;
    }

    /// Gives the same words as `join_line`. It copies stream by stream, so that many streams cause few cache misses.
    void join_full_lines(std::size_t lines) {
        Word* out = &block_[filled_];
        const Word* first = oldest_row(streams_[0]);
        if (!dates_) dates_ = first[word::dates].integer != 0;
        for (std::size_t line = 0; line < lines; ++line)
            out[line * line_words_] = first[line * widths_[0] + word::time];
        ++out;
        for (std::size_t i = 0; i < streams_.size(); ++i) {
            const Word* const rows = oldest_row(streams_[i]);
            for (std::size_t k = word::status, width = widths_[i], step = line_words_; k < width; ++k, ++out) {
                for (std::size_t line = 0; line < lines; ++line) out[line * step] = rows[line * width + k];
            }
            streams_[i].queue().pop(lines);
        }
        filled_ += lines * line_words_;
        if (filled_ >= block_words) hand_over();
    }

    void join_line() {
        const Word* earliest = nullptr;
        for (StreamRows& stream : streams_) {
            const Word* row = oldest_row(stream);
            if (row != nullptr && (earliest == nullptr || place_of(row) < place_of(earliest))) earliest = row;
        }
        const Place place = place_of(earliest);
        if (!dates_) dates_ = earliest[word::dates].integer != 0;
        Word* out = &block_[filled_];
        *out++ = earliest[word::time];
        for (std::size_t i = 0; i < streams_.size(); ++i) {
            const Word* row = oldest_row(streams_[i]);
            if (row != nullptr && place_of(row) == place) {
                out = std::copy(row + word::status, row + widths_[i], out);
                streams_[i].queue().pop();
            } else {
                *out++ = {.status = nullptr};
            }
        }
        filled_ = out - block_;
        if (filled_ >= block_words) hand_over();
    }

    /// The blocks are used in turn, because new memory is slow. Each has `block_words` words, and room for a line more.
    void begin_block() {
        std::unique_ptr<Word[]>& block = blocks_[blocks_begun_++ % blocks_.size()];
        if (!block) block = std::make_unique_for_overwrite<Word[]>(block_words + line_words_);
        block_ = block.get();
        filled_ = 0;
    }

    void hand_over() {
        printer_.post(
            [this, lines = std::span(block_, filled_), dates = dates_.value_or(false)] { take_lines_(lines, dates); });
        begin_block();
    }

    SpillFile spill_;
    std::vector<StreamRows> streams_;
    std::vector<std::size_t> widths_;
    std::size_t line_words_ = 1;  ///< in a line in which every stream has a row
    std::map<std::string, std::size_t, std::less<>> index_;
    std::size_t awaited_ = 0;
    std::optional<bool> dates_;
    TakeLines take_lines_;
    std::vector<std::unique_ptr<Word[]>> blocks_;  ///< those that wait, one that is printed, and one that is filled
    std::size_t blocks_begun_ = 0;
    Word* block_ = nullptr;
    std::size_t filled_ = 0;
    WorkerThread printer_;  ///< the last member, so that its thread stops first
};

ResultTable::ResultTable(const std::vector<TableStream>& streams, OutputFile& output)
    : ResultTable(streams, [printer = TablePrinter(streams, output)](std::span<const Word> lines, bool dates) mutable {
          printer.print(lines, dates);
      }) {}

ResultTable::ResultTable(const std::vector<TableStream>& streams, TakeLines take_lines)
    : merger_(std::make_unique<Merger>(streams, std::move(take_lines))) {}

ResultTable::~ResultTable() = default;

void ResultTable::take(std::string_view stream, const Frame& frame) {
    std::vector<Message>& batch = batches_[batches_posted_ % batches_.size()];
    Message& message = batch_size_ < batch.size() ? batch[batch_size_] : batch.emplace_back();
    message.stream = stream;
    message.frame = frame;
    ++batch_size_;
    constexpr std::size_t words_for_names = 32;
    batch_words_ += (frame.rows() + words_for_names) * (frame.columns.size() + 1);
    if (batch_words_ >= words_in_batch) post_batch();
}

void ResultTable::post_batch() {
    batch_words_ = 0;
    std::vector<Message>& batch = batches_[batches_posted_++ % batches_.size()];
    batch.resize(std::exchange(batch_size_, 0));
    worker_.post([this, &batch] {
        for (const Message& message : batch) merger_->take(message.stream, message.frame);
    });
}

void ResultTable::carry_on(std::string_view stream) {
    post_batch();
    worker_.post([this, name = std::string(stream)] { merger_->carry_on(name); });
}

void ResultTable::finish() {
    post_batch();
    worker_.post([this] { merger_->finish(); });
    worker_.drain();
}

}  // namespace cellflow
