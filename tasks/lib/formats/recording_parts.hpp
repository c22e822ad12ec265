#pragma once

#include <filesystem>
#include <map>

#include "tasks/lib/formats/recording_reader.hpp"

namespace cellflow {

/// A recording goes on in a new part when it is rotated, and when its recorder is restarted. The parts are named
/// NAME.mcap, NAME.1.mcap, and so on.

/// The name for the next part: its number is above that of any file that exists.
std::filesystem::path next_part_name(const std::filesystem::path& first);

/// The files beside `file` that are parts of the recording with this id, by their part numbers.
std::map<std::uint64_t, std::filesystem::path> parts_on_disk(const std::filesystem::path& file, const std::string& id);

/// Reads the parts of one recording as one sequence of frames. Only one part is open at a time.
class PartsReader {
public:
    /// The files may be in any order. Throws InputError if they belong to different recordings.
    explicit PartsReader(const std::vector<std::string>& files);

    /// The first part's name.
    const std::string& name() const { return files_[0]; }

    /// The part that is being read.
    const RecordingReader& part() const { return *reader_; }

    // These are as in RecordingReader. `problems` also names any part that is missing.
    void select(std::function<bool(std::string_view stream)> wanted);
    bool next(Message& message);
    const std::vector<std::string>& problems() const { return problems_; }
    double progress() const;

private:
    void note_missing_parts(const std::string& id, const std::map<std::uint64_t, std::string>& given);
    void collect_problems();

    std::vector<std::string> files_;
    std::size_t index_ = 0;
    std::unique_ptr<RecordingReader> reader_;
    std::function<bool(std::string_view)> wanted_;
    std::vector<std::string> problems_;
    std::size_t problems_of_part_ = 0;
};

}  // namespace cellflow
