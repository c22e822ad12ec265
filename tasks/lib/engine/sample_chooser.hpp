#pragma once

#include <span>
#include <utility>

#include "conversions/status.hpp"
#include "plugins/registry/step_judge.hpp"
#include "tasks/lib/engine/dropout_watch.hpp"
#include "tasks/lib/engine/early_end_watch.hpp"
#include "tasks/lib/engine/history.hpp"
#include "tasks/lib/engine/input_timing.hpp"
#include "tasks/lib/engine/step_back_watch.hpp"

namespace cellflow {

/// Chooses one input's sample for each of a meter's rows: the newest sample that is not later than the row needs.
///
/// Usually the choice is made as soon as the row exists, among the samples that have arrived. But a row waits for the
/// input's stream in three cases: the input lags; the input is computed by another meter; or a log still has samples
/// to send with the same time. Only measured frames and events end a wait, so the speed of a process never changes
/// a choice. `Held` has a `time_ns`.
template <typename Held>
class SampleChooser {
public:
    struct Choice {
        std::int64_t needed_ns = 0;
        Held held{};
        std::int64_t lacking_ns = 0;  ///< if a lagging input's data has ended before `needed_ns`, by how much
        Flags fault = 0;              ///< `missing` or `stale` if no sample fits
        Flags doubt = 0;              ///< `clock` if the sample may be of another moment
        bool missed_samples = false;  ///< since the last choice, samples have come long after their rows
        bool is_made = false;
        bool awaits_same_time = false;
    };

    explicit SampleChooser(InputTiming timing)
        : timing_(std::move(timing)), time_(timing_.max_age_ns), step_back_(timing_.max_age_ns) {}

    const InputTiming& timing() const { return timing_; }

    /// Takes one row of the input's stream. `sample` is null if the row has no sample of the input.
    void take_stream_row(std::int64_t time_ns, const Held* sample) {
        const std::int64_t old_newest_ns = time_.newest_ns();
        const StreamTime::Move move = time_.advance(time_ns);
        if (timing_.has_other_clock) step_back_.take_stream_row(time_ns);
        silent_ = ended_ = false;
        if (move == StreamTime::Move::came_back) history_.drop_after(time_ns);
        if (move == StreamTime::Move::new_run) {
            choose_if([&](const Choice& choice) { return choice.needed_ns >= old_newest_ns - timing_.max_age_ns; });
            history_.clear();
            if (far_back_) history_.add(*far_back_, before_all_time);
        }
        far_back_.reset();
        if (sample != nullptr) {
            sample_before_last_ns_ = std::exchange(last_sample_ns_, time_ns);
            has_missed_samples_ |= timing_.lag_ns == 0 && !timing_.is_computed &&
                                   shifted(time_ns, DropoutWatch::least_age_ns / 2) < clock_ns_;
            if (move == StreamTime::Move::far_back) far_back_ = *sample;
            if (move != StreamTime::Move::far_back) history_.add(*sample, horizon_ns());
        }
        choose_due_rows();
    }

    /// Whether rows from this time on may go through `take_own_rows`.
    bool can_take_own_rows(std::int64_t first_ns) const {
        return first_ == rows_.size() && time_.newest_ns() < first_ns;
    }

    /// A shortcut for rows of the meter that each have a sample of this input, with no delay and with rising times.
    /// Each such row takes its own sample, so no choice is stored. `clock` is the meter's clock before these rows.
    void take_own_rows(const SharedRun<Held>& run, std::span<const std::int64_t> time_ns, StreamTime clock) {
        history_.add_shared(run, [&](std::size_t row) {
            StreamTime before_row = clock;
            before_row.advance_through(time_ns.first(row));
            return shifted(row == 0 ? clock_ns_ : before_row.confirmed_ns(), -timing_.max_age_ns);
        });
        time_.advance_through(time_ns);
        clock.advance_through(time_ns);
        clock_ns_ = clock.confirmed_ns();
        silent_ = ended_ = clock_is_silent_ = false;
        far_back_.reset();
        row_before_last_ns_ = time_ns.size() > 1 ? time_ns[time_ns.size() - 2] : last_row_ns_;
        last_row_ns_ = last_sample_ns_ = time_ns.back();
    }

    /// The input's stream has restarted or ended, so its samples are forgotten.
    void restart_stream() {
        if (time_.newest_ns() == before_all_time) return;  // the waiting rows belong to the run that begins now
        stop_waiting();
        history_.clear();
        far_back_.reset();
        time_.restart();
        step_back_.restart_stream();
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
        if (timing_.has_other_clock) step_back_.add_row(time_ns);
        // A row whose time proves to be wild must not hold back the rows after it.
        if (is_waiting() && StepJudge::is_wild_ahead(row_before_last_ns_, last_row_ns_, needed_ns))
            choose_early(rows_.back());
        row_before_last_ns_ = std::exchange(last_row_ns_, needed_ns);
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

    /// The meter's clock has begun a new run. Releases the rows of the old run, whose last time was `old_newest_ns`.
    void stop_waiting_after(std::int64_t old_newest_ns) {
        const std::int64_t middle_ns = clock_ns_ + (old_newest_ns - clock_ns_) / 2;
        choose_if([&](const Choice& choice) { return choice.needed_ns - timing_.delay_ns > middle_ns; });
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

    /// Describes the first of the chosen rows, as many as `used` has room for.
    void describe_chosen(std::span<UsedSample> used) const {
        for (std::size_t i = 0; i < used.size(); ++i)
            used[i] = {rows_[first_ + i].held.time_ns, rows_[first_ + i].lacking_ns};
    }

    void pop(std::size_t count) {
        first_ += count;
        if (first_ * 2 < rows_.size()) return;  // so that each row is moved once at most, on average
        rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first_));
        first_waiting_ -= std::exchange(first_, 0);
    }

private:
    /// The earliest time that a waiting row or a late row can still need.
    std::int64_t horizon_ns() const {
        const std::int64_t earliest = is_waiting() ? std::min(clock_ns_, rows_[first_waiting_].needed_ns) : clock_ns_;
        return shifted(earliest, -timing_.max_age_ns);
    }

    bool is_due(const Choice& choice) const {
        if (!timing_.is_computed && timing_.lag_ns == 0 && !choice.awaits_same_time) return true;
        if (ended_ || stream_has_reached(choice)) return true;
        // How far the meter's clock is past the moment at which the needed sample should have arrived.
        const std::int64_t overdue_ns =
            shifted(clock_ns_, -shifted(choice.needed_ns, timing_.lag_ns - timing_.delay_ns));
        return overdue_ns > timing_.max_age_ns ||
               (silent_ && (timing_.lag_ns == 0 || overdue_ns >= 0 || clock_is_silent_));
    }

    bool stream_has_reached(const Choice& choice) const {
        if (timing_.lag_ns > 0) return time_.confirmed_ns() >= choice.needed_ns;
        if (choice.awaits_same_time)
            return last_sample_ns_ == choice.needed_ns || time_.confirmed_ns() > choice.needed_ns;
        return time_.newest_ns() >= choice.needed_ns;
    }

    void choose(Choice& choice) {
        if (choice.is_made) return;
        choice.is_made = true;
        // A sample that lies far back may begin a new run. It then serves the rows of that run, and no other rows.
        const bool fits_far_back = far_back_ && choice.needed_ns >= far_back_->time_ns &&
                                   choice.needed_ns - far_back_->time_ns <= timing_.max_age_ns;
        const Held* held = fits_far_back ? &*far_back_ : history_.at(choice.needed_ns);
        choice.fault = held == nullptr ? flag::missing
                                       : flag_if(choice.needed_ns - held->time_ns > timing_.max_age_ns, flag::stale);
        if (choice.fault != 0) return;
        choice.held = *held;
        choice.missed_samples = std::exchange(has_missed_samples_, false);
        choice.doubt = step_back_.take_row(choice.needed_ns);
        if (timing_.lag_ns > 0 && time_.newest_ns() < choice.needed_ns && sample_is_overdue(choice))
            choice.lacking_ns = choice.needed_ns - held->time_ns;
    }

    /// Whether the input would have had a newer sample for this row, at the pace of its last step. While the meter's
    /// own clock goes on, a silent input may only be slow, so its sample must be far overdue.
    bool sample_is_overdue(const Choice& choice) const {
        if (sample_before_last_ns_ == before_all_time) return false;
        const std::int64_t age_ns = choice.needed_ns - choice.held.time_ns;
        const std::int64_t step_ns = std::max<std::int64_t>(last_sample_ns_ - sample_before_last_ns_, 0);
        const bool may_only_be_slow = silent_ && !ended_ && !clock_is_silent_;
        return may_only_be_slow ? StepJudge::is_far_longer(age_ns, step_ns) : age_ns >= step_ns;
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
    StreamTime time_;
    StepBackWatch step_back_;
    History<Held> history_;
    std::optional<Held> far_back_;  ///< the sample of the stream's last row, if that row was `far_back`
    std::int64_t last_sample_ns_ = before_all_time;
    std::int64_t sample_before_last_ns_ = before_all_time;  ///< read only for an input that lags
    bool has_missed_samples_ = false;
    bool silent_ = false;
    bool ended_ = false;

    // The meter's own rows. Those before `first_` are popped, and those from `first_waiting_` on may be waiting.
    std::int64_t clock_ns_ = before_all_time;
    bool clock_is_silent_ = false;
    std::vector<Choice> rows_;
    std::size_t first_ = 0;
    std::size_t first_waiting_ = 0;
    std::int64_t last_row_ns_ = -latest_time_ns;
    std::int64_t row_before_last_ns_ = -latest_time_ns;
};

}  // namespace cellflow
