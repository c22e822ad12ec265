#pragma once

#include <cstdint>
#include <string_view>

#include "tasks/lib/os/descriptor.hpp"

namespace cellflow {

/// Room on disk for what would otherwise pile up in memory: a file with no name in $TMPDIR, made on first use.
class SpillFile {
public:
    /// Returns the offset at which the bytes now lie.
    std::uint64_t append(std::string_view bytes);

    void read(std::uint64_t offset, char* bytes, std::size_t count) const;

    std::uint64_t size() const { return size_; }

private:
    Descriptor file_;
    std::uint64_t size_ = 0;
};

}  // namespace cellflow
