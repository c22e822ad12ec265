#include "tasks/lib/os/memory_file.hpp"

#include <sys/mman.h>

#include "conversions/error.hpp"

namespace cellflow {

MemoryFile::MemoryFile(std::string_view text) : file_(memfd_create("cellflow", 0), "a file in memory") {
    if (!file_.is_open()) fail("cannot make a file in memory: {}", system_reason());
    file_.write(text);
}

std::string MemoryFile::path() const { return "/proc/self/fd/" + std::to_string(file_.number()); }

}  // namespace cellflow
