#pragma once

#include <memory>
#include <string>
#include <vector>

#include "plugins/registry/stream_settings.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/os/byte_source.hpp"
#include "tasks/lib/formats/text/warnings.hpp"

namespace cellflow {

/// A measured stream that logs are to supply.
struct WantedStream {
    std::string name;
    std::vector<std::string> variables;  ///< those that are used; no other column can cause a refusal
    StreamSettings settings;
    bool every_column = false;  ///< a text log gives its other columns of numbers too
};

/// What a log offers for one stream.
struct LogContents {
    std::string file;
    std::string stream;
    std::vector<Column> columns;  ///< names and units, without values
    bool dates = false;
};

/// Text logs and recordings as one ordered sequence of frames: the single source of `compute` and `replay`.
///
/// The sequence is a `replay` event; then the rows of all logs, merged by time and then by argument order; then an
/// `end` frame for each stream. Every frame is marked `replayed`, and each stream's are numbered from 1.
///
/// A recording gives its frames of the wanted streams in recorded order, with their ends and their falls in sequence,
/// and those of its events that bear on a recomputation.
class LogSet {
public:
    /// Each argument is FILE or STREAM=FILE, and the file `-` is standard input. Reads far enough to know every log's
    /// layout, and throws InputError for any that is unreadable or ambiguous. Once `stop_requested` says so, even
    /// during a wait on a pipe, the set does as after `stop`.
    LogSet(const std::vector<std::string>& arguments, const std::vector<WantedStream>& streams, Warn warn,
           StopRequested stop_requested = {});
    ~LogSet();

    const std::vector<LogContents>& contents() const;

    /// The arguments without their streams: what an output must not overwrite.
    const std::vector<std::string>& files() const;

    /// Overwrites `message` with the next, or returns false after the last. Waits only if no row at all is at hand.
    bool next(Message& message);

    /// Ends early: only the `end` frames are still to come.
    void stop();

    /// The share of the files that has been read, from 0 to 1.
    double progress() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow
