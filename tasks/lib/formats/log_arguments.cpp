#include "tasks/lib/formats/log_arguments.hpp"

#include <unistd.h>

#include <filesystem>
#include <map>
#include <utility>

#include "conversions/text.hpp"
#include "tasks/lib/formats/read_ahead.hpp"
#include "tasks/lib/formats/recording_reader.hpp"

namespace cellflow {
namespace {

bool file_exists(const std::string& path) { return path == "-" || ::access(path.c_str(), F_OK) == 0; }

/// Parses FILE or STREAM=FILE. A file name may contain '=', so the text before '=' counts as a stream name only if a
/// stream has that name.
LogArgument parse_argument(const std::string& argument, const std::vector<WantedStream>& streams) {
    const std::size_t equals = argument.find('=');
    if (equals == argument.npos) return {argument, streams};
    const std::string stream = argument.substr(0, equals);
    const std::string file = argument.substr(equals + 1);
    if (file_exists(argument) && !file_exists(file)) return {argument, streams};
    if (const auto named = find_named(streams, stream)) return {file, {streams[*named]}};
    if (file_exists(argument) || !file_exists(file)) return {argument, streams};
    refuse("{}: the cell has no measured stream '{}'{}", printable(argument), printable(stream),
           suggestion(stream, names_of(streams)));
}

/// Keeps one argument for all the parts of a recording, because those are read one after the other and not merged.
std::vector<LogArgument> with_parts_joined(const std::vector<LogArgument>& arguments) {
    std::vector<LogArgument> joined_arguments;
    std::map<std::pair<std::string, std::vector<std::string>>, std::size_t> recordings;
    for (const LogArgument& argument : arguments) {
        std::string id;
        std::error_code reported_when_opened;
        if (std::filesystem::is_regular_file(argument.file, reported_when_opened)) {
            if (ByteSource bytes = ByteSource::open(argument.file); mcap::is_mcap(bytes))
                id = RecordingReader(bytes).head().id;
        }
        const auto [known, is_new] = recordings.try_emplace({id, names_of(argument.streams)}, joined_arguments.size());
        LogArgument& whole =
            is_new || id.empty() ? joined_arguments.emplace_back(argument) : joined_arguments[known->second];
        whole.parts.push_back(argument.file);
    }
    return joined_arguments;
}

LogArgument memory_argument(const MemoryLog& log, std::vector<WantedStream> streams) {
    if (!log.stream.empty()) {
        const auto named = find_named(streams, log.stream);
        if (!named)
            refuse("the cell has no measured stream '{}'{}", printable(log.stream),
                   suggestion(log.stream, names_of(streams)));
        streams = {streams[*named]};
    }
    return {log.name, std::move(streams), {}, log.open};
}

}  // namespace

std::vector<LogArgument> parse_log_arguments(const std::vector<std::string>& arguments,
                                             const std::vector<MemoryLog>& in_memory,
                                             const std::vector<WantedStream>& streams) {
    std::vector<LogArgument> parsed;
    parsed.reserve(arguments.size());
    for (const std::string& argument : arguments) parsed.push_back(parse_argument(argument, streams));
    parsed = with_parts_joined(parsed);
    for (const MemoryLog& log : in_memory) parsed.push_back(memory_argument(log, streams));
    return parsed;
}

std::unique_ptr<LogSource> open_source(ByteSource bytes, const LogArgument& argument, const Warn& warn,
                                       bool keeps_replays, LogUse use) {
    if (mcap::is_mcap(bytes) && !bytes.seekable()) refuse("{} is a pipe, and a recording must be a file", bytes.name());
    if (mcap::is_mcap(bytes))
        return recording_source(argument.parts, argument.streams, warn, keeps_replays, use == LogUse::compute);
    if (argument.streams.empty())
        refuse("{}: the cell reads no measured stream, so it has no use for a log", bytes.name());
    if (argument.streams.size() > 1) {
        refuse("{}: the cell has several measured streams ({}), so say which this is, as in {}={}", bytes.name(),
               joined(names_of(argument.streams)), argument.streams[0].name, printable(argument.file));
    }
    if (argument.open)
        return read_ahead([&](const Warn& own) { return table_source(argument.open, argument.streams[0], own); }, warn);
    const auto open = [&](const Warn& own) { return table_source(std::move(bytes), argument.streams[0], own); };
    constexpr std::uint64_t small_file = 1 << 16;
    return bytes.seekable() && bytes.size() > small_file ? read_ahead(open, warn) : open(warn);
}

}  // namespace cellflow
