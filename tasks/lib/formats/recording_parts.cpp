#include "tasks/lib/formats/recording_parts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

namespace fs = std::filesystem;

/// The N of "STEM.N.EXTENSION"; 0 if the file has no such name.
std::uint64_t number_in_name(const fs::path& file, const fs::path& stem) {
    const std::string number = file.stem().extension().string();
    const bool is_number =
        number.size() > 1 && number.size() < 12 && number.find_first_not_of("0123456789", 1) == number.npos;
    return is_number && file.stem().stem() == stem ? std::stoull(number.substr(1)) : 0;
}

/// The extension of a numbered part. A first part without an extension would leave no place for the number.
fs::path part_extension(const fs::path& first) { return first.has_extension() ? first.extension() : ".mcap"; }

std::vector<fs::path> files_beside(const fs::path& file) {
    std::vector<fs::path> files;
    std::error_code unreadable;
    for (fs::directory_iterator entry(file.parent_path() / ".", unreadable), end; entry != end;
         entry.increment(unreadable)) {
        if (entry->is_regular_file(unreadable)) files.push_back(file.parent_path() / entry->path().filename());
    }
    return files;
}

}  // namespace

fs::path next_part_name(const fs::path& first) {
    std::uint64_t highest = 0;
    for (const fs::path& file : files_beside(first)) {
        if (file.extension() == part_extension(first)) highest = std::max(highest, number_in_name(file, first.stem()));
    }
    return first.parent_path() /
           fmt::format("{}.{}{}", first.stem().string(), highest + 1, part_extension(first).string());
}

std::map<std::uint64_t, fs::path> parts_on_disk(const fs::path& file, const std::string& id) {
    std::map<std::uint64_t, fs::path> parts;
    const fs::path stem = number_in_name(file, file.stem().stem()) > 0 ? file.stem().stem() : file.stem();
    for (const fs::path& other : id.empty() ? std::vector<fs::path>{} : files_beside(file)) {
        if (!other.filename().string().starts_with(stem.string())) continue;
        try {
            const RecordingReader reader(other.string());
            if (reader.head().id == id) parts.emplace(reader.head().part, other);
        } catch (const InputError&) {
            continue;  // it is no recording
        }
    }
    return parts;
}

PartsReader::PartsReader(const std::vector<std::string>& files) {
    std::map<std::uint64_t, std::string> ordered;
    std::optional<std::string> id;
    for (const std::string& file : files) {
        RecordingReader reader(file);
        if (id.value_or(reader.head().id) != reader.head().id)
            refuse("{} and {} are not parts of one recording", printable(files[0]), printable(file));
        id = reader.head().id;
        // Release 0.1 did not number the parts, so those go by the time of their first frames.
        Message first;
        const std::uint64_t place = id->empty() && reader.next(first) ? reader.wall_time_ns() : reader.head().part;
        if (const auto [other, is_new] = ordered.emplace(place, file); !is_new)
            refuse("{} and {} are the same part of a recording", printable(other->second), printable(file));
    }
    for (const auto& [place, file] : ordered) files_.push_back(file);
    reader_ = std::make_unique<RecordingReader>(files_.at(0));
    if (id && !id->empty()) note_missing_parts(*id, ordered);
}

void PartsReader::note_missing_parts(const std::string& id, const std::map<std::uint64_t, std::string>& given) {
    std::uint64_t expected = 0;
    for (const auto& [part, file] : given) {
        if (part != expected)
            problems_.push_back(
                fmt::format("{}: the part before it is not given, so its frames are missing", printable(file)));
        expected = part + 1;
    }
    const auto on_disk = parts_on_disk(files_.back(), id);
    if (const auto later = on_disk.lower_bound(expected); later != on_disk.end()) {
        problems_.push_back(fmt::format("{}: the recording goes on in {}, which is not given", printable(files_.back()),
                                        printable(later->second.string())));
    }
}

void PartsReader::select(std::function<bool(std::string_view)> wanted) {
    wanted_ = std::move(wanted);
    reader_->select(wanted_);
}

void PartsReader::collect_problems() {
    while (problems_of_part_ < reader_->problems().size())
        problems_.push_back(reader_->problems()[problems_of_part_++]);
}

bool PartsReader::next(Message& message) {
    while (true) {
        const bool has_message = reader_->next(message);
        collect_problems();
        if (has_message || index_ + 1 == files_.size()) return has_message;
        reader_ = std::make_unique<RecordingReader>(files_[++index_]);
        reader_->select(wanted_);
        problems_of_part_ = 0;
    }
}

double PartsReader::progress() const {
    return (static_cast<double>(index_) + reader_->progress()) / static_cast<double>(files_.size());
}

}  // namespace cellflow
