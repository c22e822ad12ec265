#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// The atomic file writer. The file appears whole at `commit`, or not at all. Until then, an older file of that name
/// stays as it was. Standard output, devices and pipes are written directly.
class OutputFile {
public:
    /// An empty path or `-` is standard output. Throws InputError if the path cannot be written, or is the same file as
    /// one of `inputs`.
    explicit OutputFile(const std::string& path, const std::vector<std::string>& inputs = {});
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /// Unbuffered. Throws if the bytes cannot be written.
    void write(std::string_view bytes) const { file_.write(bytes); }

    /// How far `commit` protects the file against a power cut.
    enum class Sync {
        never,         ///< for a file that need not outlive the machine's uptime
        if_replacing,  ///< an older file is never lost; but a new file may be
        always,        ///< the caller must then also call `sync_folder`
    };

    void commit(Sync sync = Sync::if_replacing);

private:
    void open_draft(const std::string& path);

    Descriptor file_;
    std::string target_;  ///< the file to replace at `commit`; empty if the output is written directly
    std::string draft_;   ///< the name of the temporary file, while that file has a name
    bool replaces_ = false;
};

/// Replaces a small file through an OutputFile, so that a reader or a crash finds either the old text or the new text.
/// Throws std::runtime_error on failure.
void replace_file(const std::string& path, std::string_view text,
                  OutputFile::Sync sync = OutputFile::Sync::if_replacing);

/// Returns once the folder's list of files is on the disk. Until then, a power cut can undo a new name.
void sync_folder(const std::string& folder);

/// Throws InputError if `path` is, under whatever name, one of the files `inputs`. An input `-` is standard input.
void refuse_if_input(const std::string& path, const std::vector<std::string>& inputs);

}  // namespace cellflow
