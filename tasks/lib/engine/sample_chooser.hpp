#pragma once

#include <span>
#include <utility>

#include "conversions/status.hpp"
#include "tasks/lib/engine/history.hpp"
#include "tasks/lib/engine/holding_finder.hpp"
#include "tasks/lib/engine/input_timing.hpp"

namespace cellflow {

/// One row of a measured stream, with what the stream's timeline makes of it. The times are as they were published.
struct StreamRow {
    std::int64_t time_ns = 0;
    std::int64_t newest_ns = 0;  ///< this and the next are as in Timeline
    std::int64_t confirmed_ns = before_all_time;
    bool begins_run = false;
    /// Earlier samples that lie after this time belong to no later row: the clock has stepped back, or was wild.
    std::optional<std::int64_t> valid_until_ns;
    bool has_stepped_back = false;
    bool is_suspect = false;
};

/// Chooses one input's sample for each of a meter's rows: the newest sample that is not later than the row needs.
///
/// Usually the choice is made as soon as the row exists, among the samples that have arrived. But a row waits for the
/// input's stream in three cases: the input lags; the input is computed by another meter; or a log still has samples
/// to send with the same time. An input that is interpolated also waits for the sample after the row. Only measured
/// frames and events end a wait, so the speed of a process never changes a choice. `Held` has a `time_ns`.
template <typename Held>
class SampleChooser {
public:
    struct Choice {
        std::int64_t needed_ns = 0;
        Held held{};
        Held earlier{};  ///< as in HoldingFinder::Row, if `has_earlier`
        Held next{};     ///< the sample after the row, if `has_next`
        SampleAge age;
        Flags fault = 0;  ///< `missing` or `stale` if no sample fits
        Flags doubt = 0;  ///< `clock` if the sample may be of another moment
        bool has_earlier = false;
        bool has_next = false;
        bool is_made = false;
        bool awaits_same_time = false;
    };

    explicit SampleChooser(InputTiming timing) : timing_(std::move(timing)) {}

    const InputTiming& timing() const { return timing_; }

    /// Takes one row of the input's stream. `sample` is null if the row has no sample of the input.
    void take_stream_row(const StreamRow& row, const Held* sample) {
        silent_ = ended_ = false;
        if (row.has_stepped_back)
            choose_if([&](const Choice& choice) { return choice.needed_ns >= newest_ns_ - timing_.max_age_ns; });
        if (row.valid_until_ns) history_.drop_after(own_time(*row.valid_until_ns));
        // A sample that was saved before the meter started may be of another clock.
        if (row.begins_run) history_.drop_after(shifted(own_time(row.time_ns), timing_.max_age_ns));
        newest_ns_ = own_time(row.newest_ns);
        confirmed_ns_ = own_time(row.confirmed_ns);
        newest_is_suspect_ = row.is_suspect;
        if (sample != nullptr) {
            last_sample_ns_ = sample->time_ns;
            history_.add(*sample, horizon_ns());
        }
        choose_due_rows();
    }

    /// Whether rows from this time on may go through `take_own_rows`.
    bool can_take_own_rows(std::int64_t first_ns) const {
        return first_ == rows_.size() && history_.ends_before(first_ns);
    }

    /// A shortcut for rows of the meter that each have a sample of this input, with no delay and with rising times.
    /// Each such row takes its own sample, so no choice is stored. `before_ns` is the time of the row before them.
    void take_own_rows(const SharedRun<Held>& run, std::span<const std::int64_t> time_ns, std::int64_t before_ns) {
        const auto confirmed_before = [&](std::size_t row) {
            return row == 0 ? clock_ns_ : row == 1 ? before_ns : time_ns[row - 2];
        };
        history_.add_shared(run, [&](std::size_t row) { return horizon_of(confirmed_before(row)); });
        confirmed_ns_ = clock_ns_ = confirmed_before(time_ns.size());
        newest_ns_ = last_sample_ns_ = time_ns.back();
        silent_ = ended_ = clock_is_silent_ = newest_is_suspect_ = false;
    }

    /// While the clock of the input's stream and that of the meter disagree, rows are paired with the wrong samples.
    void set_clocks_disagree(bool disagree) { clocks_disagree_ = disagree; }

    /// The input's stream has restarted or ended, so its samples are forgotten.
    void restart_stream() {
        if (newest_ns_ == before_all_time) return;  // the waiting rows belong to the run that begins now
        stop_waiting();
        history_.clear();
        newest_ns_ = confirmed_ns_ = before_all_time;
    }

    void end_stream() {
        ended_ = true;
        stop_waiting();
        restart_stream();
    }

    void set_stream_silent(bool silent) {
        silent_ = silent;
        if (!silent) ended_ = false;
        choose_due_rows();
    }

    /// Tells how far the meter's own clock has come, and whether it has fallen silent or ended.
    void set_clock(std::int64_t confirmed_ns, bool silent) {
        clock_ns_ = confirmed_ns;
        clock_is_silent_ = silent;
        choose_due_rows();
    }

    void add_row(std::int64_t time_ns, bool awaits_same_time) {
        const std::int64_t needed_ns = shifted(time_ns, timing_.delay_ns);
        Choice& choice = rows_.emplace_back(
            Choice{.needed_ns = needed_ns, .awaits_same_time = awaits_same_time && timing_.lag_ns == 0});
        if (is_due(choice)) choose(choice);
        if (rows_.size() - first_waiting_ > max_held_samples) choose_early(rows_[first_waiting_]);
        choose_due_rows();
    }

    /// Gives every waiting row the newest sample that has arrived, because no more will come.
    void stop_waiting() {
        choose_if([](const Choice&) { return true; });
    }

    /// The time of the newest row has proved to be wild, so that row must not hold back the rows after it.
    void abandon_newest_row() {
        if (is_waiting()) choose_early(rows_.back());
        choose_due_rows();
    }

    /// The meter's clock has stepped far back to this time. Releases the rows from before the step.
    void stop_waiting_after(std::int64_t time_ns) {
        choose_if([&](const Choice& choice) { return choice.needed_ns > shifted(time_ns, timing_.delay_ns); });
    }

    /// Ends every wait although more samples would come. A row that lacks its lagging sample is `missing`.
    void abandon_waiting_rows() {
        for (std::size_t i = first_waiting_; i < rows_.size(); ++i) choose_early(rows_[i]);
        choose_due_rows();
    }

    bool stream_is_silent() const { return silent_; }
    bool clock_is_silent() const { return clock_is_silent_; }
    bool is_waiting() const { return first_waiting_ < rows_.size(); }

    /// The rows whose choice is made, oldest first. The span is valid until the next call that is not const.
    std::span<const Choice> chosen_rows() const { return {rows_.data() + first_, first_waiting_ - first_}; }

    void pop(std::size_t count) {
        first_ += count;
        if (first_ * 2 < rows_.size()) return;  // so that each row is moved once at most, on average
        rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first_));
        first_waiting_ -= std::exchange(first_, 0);
    }

private:
    std::int64_t own_time(std::int64_t published_ns) const {
        return published_ns == before_all_time ? before_all_time : shifted(published_ns, timing_.shift_ns);
    }

    /// A row of this time may use a sample of up to `max_age`, and compare it with one that is as much older again.
    std::int64_t horizon_of(std::int64_t time_ns) const {
        const std::int64_t oldest_ns = shifted(time_ns, -timing_.max_age_ns);
        return timing_.is_held ? shifted(oldest_ns, -timing_.max_age_ns) : oldest_ns;
    }

    /// The earliest time that a waiting row or a late row can still need.
    std::int64_t horizon_ns() const {
        return horizon_of(is_waiting() ? std::min(clock_ns_, rows_[first_waiting_].needed_ns) : clock_ns_);
    }

    /// How far the meter's clock is past the moment at which the needed sample should have arrived.
    std::int64_t overdue_ns(const Choice& choice) const {
        return shifted(clock_ns_, -shifted(choice.needed_ns, timing_.lag_ns - timing_.delay_ns));
    }

    bool is_due(const Choice& choice) const {
        return has_sample_to_hold(choice) && !(timing_.interpolates && awaits_next_sample(choice));
    }

    bool has_sample_to_hold(const Choice& choice) const {
        if (!timing_.is_computed && timing_.lag_ns == 0 && !choice.awaits_same_time) return true;
        if (ended_ || stream_has_reached(choice)) return true;
        return overdue_ns(choice) > timing_.max_age_ns ||
               (silent_ && (timing_.lag_ns == 0 || overdue_ns(choice) >= 0 || clock_is_silent_));
    }

    /// A silent input may only be slow, so the wait goes on for as long as the meter's own clock does.
    bool awaits_next_sample(const Choice& choice) const {
        if (ended_ || (silent_ && clock_is_silent_) || overdue_ns(choice) > timing_.max_age_ns) return false;
        const Held* held = history_.at(choice.needed_ns);
        if (held == nullptr || held->time_ns == choice.needed_ns) return false;
        if (std::max(choice.needed_ns, confirmed_ns_) - held->time_ns > timing_.max_age_ns) return false;
        const Held* next = history_.after(choice.needed_ns);
        return next == nullptr || (newest_is_suspect_ && next->time_ns == newest_ns_);
    }

    bool stream_has_reached(const Choice& choice) const {
        if (timing_.lag_ns > 0) return confirmed_ns_ >= choice.needed_ns;
        if (choice.awaits_same_time) return last_sample_ns_ == choice.needed_ns || confirmed_ns_ > choice.needed_ns;
        return newest_ns_ >= choice.needed_ns;
    }

    void choose(Choice& choice) {
        if (choice.is_made) return;
        choice.is_made = true;
        const Held* held = history_.at(choice.needed_ns);
        choice.fault = held == nullptr ? flag::missing
                                       : flag_if(choice.needed_ns - held->time_ns > timing_.max_age_ns, flag::stale);
        if (choice.fault != 0) return;
        choice.held = *held;
        choice.doubt = flag_if(clocks_disagree_, flag::clock);
        if (held->time_ns == choice.needed_ns) return;
        const Held* next = timing_.interpolates ? history_.after(choice.needed_ns) : nullptr;
        choice.has_next = next != nullptr && next->time_ns - held->time_ns <= timing_.max_age_ns;
        if (choice.has_next) choice.next = *next;
        describe_age(choice);
    }

    /// The input's own last step tells when its next sample is due, because one stream may have several rates.
    void describe_age(Choice& choice) const {
        const std::int64_t sample_ns = choice.held.time_ns;
        const std::int64_t age_ns = (choice.has_next ? choice.next.time_ns : choice.needed_ns) - sample_ns;
        // While the meter's own clock goes on, a silent input may only be slow.
        const bool has_ended =
            timing_.lag_ns > 0 && newest_ns_ < choice.needed_ns && (!silent_ || ended_ || clock_is_silent_);
        const Held* before = has_ended || Timeline::is_overdue(age_ns, 0) ? history_.at(sample_ns - 1) : nullptr;
        if (before == nullptr) return;
        SampleAge& age = choice.age;
        age.step_ns = sample_ns - before->time_ns;
        age.is_overdue = has_ended ? age_ns >= age.step_ns : Timeline::is_overdue(age_ns, age.step_ns);
        age.lacks_data = age.is_overdue && timing_.lag_ns > 0 && newest_ns_ < choice.needed_ns;
        const Held* earlier = age.is_overdue ? history_.at(shifted(sample_ns, -age_ns)) : nullptr;
        choice.has_earlier = earlier != nullptr;
        if (earlier != nullptr) choice.earlier = *earlier;
    }

    void choose_early(Choice& choice) {
        if (choice.is_made || timing_.lag_ns == 0) return choose(choice);
        choice.is_made = true;
        choice.fault = flag::missing;
    }

    void choose_due_rows() {
        for (; is_waiting() && (rows_[first_waiting_].is_made || is_due(rows_[first_waiting_])); ++first_waiting_)
            choose(rows_[first_waiting_]);
    }

    template <typename Predicate>
    void choose_if(const Predicate& predicate) {
        for (std::size_t i = first_waiting_; i < rows_.size(); ++i) {
            if (predicate(rows_[i])) choose(rows_[i]);
        }
        while (is_waiting() && rows_[first_waiting_].is_made) ++first_waiting_;
    }

    InputTiming timing_;

    // The input's stream.
    History<Held> history_;
    std::int64_t newest_ns_ = before_all_time;
    std::int64_t confirmed_ns_ = before_all_time;
    std::int64_t last_sample_ns_ = before_all_time;
    bool newest_is_suspect_ = false;
    bool clocks_disagree_ = false;
    bool silent_ = false;
    bool ended_ = false;

    // The meter's own rows. Those before `first_` are popped, and those from `first_waiting_` on may be waiting.
    std::int64_t clock_ns_ = before_all_time;
    bool clock_is_silent_ = false;
    std::vector<Choice> rows_;
    std::size_t first_ = 0;
    std::size_t first_waiting_ = 0;
};

}  // namespace cellflow
