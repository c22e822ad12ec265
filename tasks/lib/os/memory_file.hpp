#pragma once

#include <string>
#include <string_view>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// A file in memory that child processes inherit. No cleaner can remove it, and a full disk does not affect it.
class MemoryFile {
public:
    explicit MemoryFile(std::string_view text = "");

    /// The path under which this process and its later children can open the file.
    std::string path() const;

private:
    Descriptor file_;
};

}  // namespace cellflow
