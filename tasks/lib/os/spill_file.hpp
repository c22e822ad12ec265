#pragma once

#include <cstdint>
#include <string_view>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// Opens a new file in $TMPDIR that has no name.
Descriptor nameless_file();

/// A temporary file for data that would otherwise use too much memory. The file is created in $TMPDIR on first use, and
/// has no name.
class SpillFile {
public:
    /// Appends the bytes to the file, and returns the offset at which they start.
    std::uint64_t append(std::string_view bytes);

    void read(std::uint64_t offset, char* bytes, std::size_t count) const;

    std::uint64_t size() const { return size_; }

private:
    Descriptor file_;
    std::uint64_t size_ = 0;
};

}  // namespace cellflow
