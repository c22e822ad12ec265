#include "tasks/lib/os/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <filesystem>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {
namespace {

constexpr mode_t anyone_reads_and_writes = 0666;

/// The file that writing to `path` would reach, whether or not it exists yet.
std::filesystem::path past_links(std::filesystem::path path) {
    constexpr int max_links = 40;
    std::error_code error;
    for (int links = 0; links < max_links; ++links) {
        const std::filesystem::path next = std::filesystem::read_symlink(path, error);
        if (error) break;
        path = path.parent_path() / next;
    }
    return path;
}

std::filesystem::path folder_of(const std::filesystem::path& file) { return file.parent_path() / "."; }

std::string draft_name(const std::string& target) {
    const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
    return folder_of(target) / fmt::format(".cellflow-{}-{}.part", ::getpid(), now);
}

bool names_a_descriptor(const std::string& path) {
    return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/");
}

}  // namespace

void refuse_if_input(const std::string& path, const std::vector<std::string>& inputs) {
    struct stat output {};
    if (::stat(path.c_str(), &output) != 0 || !S_ISREG(output.st_mode)) return;
    for (const std::string& name : inputs) {
        struct stat input {};
        if ((name == "-" ? ::fstat(STDIN_FILENO, &input) : ::stat(name.c_str(), &input)) != 0) continue;
        if (input.st_dev != output.st_dev || input.st_ino != output.st_ino) continue;
        refuse("writing {} would overwrite the input {}: choose another name", printable(path), printable(name));
    }
}

OutputFile::OutputFile(const std::string& path, const std::vector<std::string>& inputs) {
    const bool standard = path.empty() || path == "-";
    const std::string name = standard ? "standard output" : printable(path);
    refuse_if_input(standard ? "/dev/stdout" : path, inputs);
    struct stat old {};
    replaces_ = !standard && ::stat(path.c_str(), &old) == 0;
    if (standard) {
        file_ = Descriptor(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), name);
    } else if (replaces_ && (!S_ISREG(old.st_mode) || names_a_descriptor(path))) {
        file_ = Descriptor(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), name);
    } else if (!replaces_ || ::access(path.c_str(), W_OK) == 0) {
        open_draft(path);
        if (replaces_ && file_.is_open()) ::fchmod(file_.number(), old.st_mode & ACCESSPERMS);
    }
    if (!file_.is_open()) refuse("cannot write {}: {}", name, system_reason());
}

OutputFile::~OutputFile() {
    if (!draft_.empty()) ::unlink(draft_.c_str());
}

void OutputFile::open_draft(const std::string& path) {
    target_ = past_links(path);
    // A draft with no name leaves nothing behind when the process is killed. It gets its name through /proc.
    if (::access("/proc/self/fd", X_OK) == 0) {
        const int number =
            ::open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, anyone_reads_and_writes);
        file_ = Descriptor(number, printable(path));
    }
    if (file_.is_open()) return;
    draft_ = draft_name(target_);
    const int number = ::open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, anyone_reads_and_writes);
    file_ = Descriptor(number, printable(path));
}

void OutputFile::commit(Sync sync) {
    if (target_.empty()) return;
    if (sync == Sync::always || (sync == Sync::if_replacing && replaces_)) file_.sync();
    bool named = !draft_.empty();
    if (!named) {
        draft_ = draft_name(target_);
        const std::string self = fmt::format("/proc/self/fd/{}", file_.number());
        named = ::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) == 0;
    }
    if (!named || std::rename(draft_.c_str(), target_.c_str()) != 0) {
        fail("cannot write {}: {}", file_.name(), system_reason());
    }
    draft_.clear();
    target_.clear();
}

void sync_folder(const std::string& folder) {
    const Descriptor opened(::open((std::filesystem::path(folder) / ".").c_str(), O_RDONLY | O_CLOEXEC),
                            printable(folder));
    if (opened.is_open()) opened.sync();
}

void replace_file(const std::string& path, std::string_view text, OutputFile::Sync sync) {
    try {
        OutputFile file(path);
        file.write(text);
        file.commit(sync);
    } catch (const InputError& error) {
        fail("{}", error.what());  // the path is the program's own choice, so this is no mistake of the user's
    }
}

}  // namespace cellflow
