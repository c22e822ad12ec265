#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// Where a command's result goes. A file appears whole at `commit`, or not at all; until then an older one stays as it
/// was. Standard output, devices and pipes are written directly.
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

    void commit();

private:
    void open_draft(const std::string& path);

    Descriptor file_;
    std::string target_;  ///< empty where the writing is direct
    std::string draft_;   ///< the draft's name, while it has one
    bool replaces_ = false;
};

/// Throws InputError if `path` is, under whatever name, one of the files `inputs`. An input `-` is standard input.
void refuse_if_input(const std::string& path, const std::vector<std::string>& inputs);

}  // namespace cellflow
