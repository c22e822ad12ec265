#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "plugins/registry/stream_settings.hpp"
#include "proto/frame.hpp"
#include "tasks/lib/formats/text/log_reader.hpp"
#include "tasks/lib/formats/text/request.hpp"
#include "tasks/lib/formats/text/warnings.hpp"
#include "tasks/lib/os/byte_source.hpp"

namespace cellflow {

/// A measured stream that logs are to supply.
struct WantedStream {
    std::string name;
    std::vector<std::string> variables;  ///< the variables that are used; no other column can cause an InputError
    StreamSettings settings;
    bool every_column = false;  ///< if true, a text log also supplies its other numeric columns
};

/// What a log offers for one stream.
struct LogContents {
    std::string file;
    std::string stream;
    std::vector<Column> columns;  ///< names and units, without values
    bool dates = false;
    std::optional<LogStart> start;
    std::map<std::string, std::string> names_by_number;  ///< this and the next are as a LogReader gives them
    bool has_local_dates = false;
};

using OpenReader = std::function<std::unique_ptr<LogReader>(TextRequest, const Warn&)>;

/// A log that is no file.
struct MemoryLog {
    std::string stream;  ///< may be empty if the cell has only one measured stream
    std::string name;    ///< for messages
    OpenReader open;
};

/// What the frames of a LogSet are for.
enum class LogUse {
    replay,   ///< a `replay` event comes first, and every frame is marked `replayed`
    compute,  ///< a recording's frames stay live or replayed, as they were recorded
};

/// Reads text logs and recordings as one ordered sequence of frames. `compute` and `replay` get all their input here.
///
/// The rows of all logs are merged by time. At equal times the order is that of the streams' names, and each frame
/// names the streams that still have rows of its last time. So the order of the arguments changes no result. An `end`
/// frame follows for each stream that the logs supply. The frames of each stream are numbered from 1.
///
/// A recording supplies its frames of the wanted streams in recorded order, including the `end` marks and the resets of
/// the sequence numbers. A recording also supplies the events that affect a recomputation.
class LogSet {
public:
    /// Each argument is FILE or STREAM=FILE, and the file `-` is standard input. The constructor reads far enough to
    /// know every log's layout, and throws InputError if a log is unreadable or ambiguous. Once `stop_requested`
    /// returns true, even during a wait on a pipe, the set behaves as if `stop` had been called.
    LogSet(const std::vector<std::string>& arguments, const std::vector<WantedStream>& streams, Warn warn,
           StopRequested stop_requested = {}, LogUse use = LogUse::replay,
           const std::vector<MemoryLog>& in_memory = {});
    ~LogSet();

    const std::vector<LogContents>& contents() const;

    /// Whether every log is a recording of a running cell.
    bool are_recordings() const;

    /// The streams that the logs supply.
    const std::vector<std::string>& streams() const;

    /// Returns the file of each argument, without the STREAM= prefix. An output must not overwrite these files.
    const std::vector<std::string>& files() const;

    /// Overwrites `message` with the next message, or returns false after the last. The call waits only if a log has no
    /// row ready.
    bool next(Message& message);

    /// Stops reading early. After this call, `next` returns only the `end` frames.
    void stop();

    /// Counts the unreadable lines at the start of the stream's earliest log, and at the end of its latest log. Call
    /// this after the last message.
    LostEnds lost_ends(const std::string& stream) const;

    /// The share of the files that has been read, from 0 to 1.
    double progress() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cellflow
