#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "tasks/lib/os/clock.hpp"

namespace cellflow {

/// Tells the two meanings of SIGHUP apart: a closed terminal, and `kill -HUP`.
///
/// The sender does not show which is meant, because a shell passes a hang-up on with kill(). So a SIGHUP is a hang-up
/// if the terminal vanishes at about the same time.
class HangupJudge {
public:
    HangupJudge(bool has_terminal, bool is_under_nohup)
        : had_terminal_(has_terminal), is_under_nohup_(is_under_nohup) {}

    void take_signal(Instant now) { signalled_ = now; }

    void update(Instant now, const std::function<bool()>& has_terminal) {
        using namespace std::chrono_literals;
        // A terminal that vanished long ago has nothing to do with a later signal.
        if (terminal_lost_ && now - *terminal_lost_ > 2s) terminal_lost_.reset();
        if (had_terminal_ && (signalled_ || now >= next_look_)) {
            next_look_ = now + 250ms;
            had_terminal_ = has_terminal();
            if (!had_terminal_) terminal_lost_ = now;
        }
        if (!signalled_) return;
        // A terminal program may send the signal first, and close the terminal a moment later.
        if (had_terminal_ && now - *signalled_ < 300ms) return;
        signalled_.reset();
        must_stop_ |= terminal_lost_ && !is_under_nohup_;
        must_reload_ |= !terminal_lost_;
    }

    bool is_undecided() const { return signalled_.has_value(); }
    bool must_stop() const { return must_stop_; }
    bool take_reload_request() { return std::exchange(must_reload_, false); }

private:
    bool had_terminal_;
    bool is_under_nohup_;
    std::optional<Instant> terminal_lost_;
    std::optional<Instant> signalled_;
    Instant next_look_;
    bool must_stop_ = false;
    bool must_reload_ = false;
};

}  // namespace cellflow
