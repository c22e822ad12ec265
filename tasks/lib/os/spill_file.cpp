#include "tasks/lib/os/spill_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

#include "conversions/error.hpp"
#include "conversions/text.hpp"

namespace cellflow {

Descriptor nameless_file() {
    const char* chosen = std::getenv("TMPDIR");
    const std::string folder = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
    const std::string name = "a temporary file in " + printable(folder);
    std::string path = folder + "/cellflow-XXXXXX";
    const int number = ::mkostemp(path.data(), O_CLOEXEC);
    if (number < 0) fail("cannot make {}: {}", name, system_reason());
    ::unlink(path.c_str());
    return {number, name};
}

std::uint64_t SpillFile::append(std::string_view bytes) {
    if (!file_.is_open()) file_ = nameless_file();
    file_.write(bytes);
    return std::exchange(size_, size_ + bytes.size());
}

void SpillFile::read(std::uint64_t offset, char* bytes, std::size_t count) const {
    if (file_.read_at(offset, bytes, count) != count) fail("{} has been cut short", file_.name());
}

}  // namespace cellflow
